"""The `packwise` command. Each command imports what it needs, so that `--help` is instant."""

import gc
import logging
import sys
from typing import Annotated

import typer

from app.cli import accounts, data, operations, results, runs, services, studies
from app.errors import PackwiseError
from packwise import __version__

cli = typer.Typer(
    rich_markup_mode=None,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _commands in (
    services.commands,
    data.commands,
    studies.commands,
    runs.commands,
    results.commands,
    accounts.user,
    accounts.token,
    operations.commands,
):
    cli.add_typer(_commands)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"packwise {__version__}")
        raise typer.Exit


@cli.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Packwise tells a buyer which ship pack to negotiate for each SKU, and what it saves.

    Try `packwise demo`. With your own files: import skus and sales, then run.

    Data is kept in PACKWISE_HOME, by default in your user data folder.
    """


def main() -> None:
    # At the default of 700, collecting takes a tenth of the start-up, and more of a long import.
    gc.set_threshold(10_000)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    try:
        cli(prog_name="packwise")
    except PackwiseError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(
            f"Error: {error.strerror}: {error.filename}" if error.filename else f"Error: {error}"
        )
    except Exception as error:
        from sqlalchemy.exc import OperationalError

        if not isinstance(error, OperationalError):
            raise
        sys.exit(f"Error: the database failed: {error.orig}")
