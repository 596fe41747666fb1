"""Running a `packwise` command without the cost of starting Python."""

import shlex

from typer.testing import CliRunner

from app.cli import cli


def in_process(line):
    """Return what the command printed to standard output. A `PackwiseError` is raised."""
    done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout
