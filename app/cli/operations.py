"""Commands for whoever runs an installation."""

import socket
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import start, warn
from packwise.base.errors import PackwiseError

commands = typer.Typer()


@commands.command()
def backup(file: Path) -> None:
    """Write a whole copy to a file. Packwise can stay in use meanwhile."""
    start()
    from app.operations.backup import back_up

    back_up(file)
    warn(f"Saved {file}")


@commands.command()
def restore(
    file: Path,
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite existing data.")] = False,
) -> None:
    """Load a backup, from either kind of database into either."""
    start()
    from app.operations.backup import restore

    notes = restore(file, replace)
    warn("\n".join([f"Restored {file}", *notes]))


@commands.command()
def migrate() -> None:
    """Create or upgrade the database. Every other command does so on first use."""
    start()
    from app.database import engine, space

    space.make_shrinkable(engine())
    warn("The database is up to date.")


@commands.command()
def health(service: Literal["worker", "scheduler"]) -> None:
    """Check a service. Succeed only if a worker, or a scheduler, is alive on this machine."""
    start()
    from app.jobs.heartbeats import alive

    if not any(each.host == socket.gethostname() for each in alive(service)):
        raise PackwiseError(f"No {service} is alive on this machine.")
