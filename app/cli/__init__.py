"""The `packwise` command. Each command imports what it needs, so that `--help` is instant."""

import _thread
import gc
import logging
import signal
import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

from app.base.actor import COMMAND_LINE, acting_as
from app.cli import accounts, applying, data, operations, results, runs, services, studies
from packwise import __version__
from packwise.base.errors import PackwiseError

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
    applying.commands,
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
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Packwise tells a buyer which ship pack to negotiate for each SKU, and what it saves.

    Try `packwise demo`. With your own files: import skus and sales, then run.

    Data is kept in PACKWISE_HOME, by default in your user data folder.
    """
    context.with_resource(acting_as(COMMAND_LINE))


def main() -> None:
    # At the default of 700, collecting takes a tenth of the start-up, and more of a long import.
    gc.set_threshold(10_000)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    # A command that is told to stop cancels its run and clears up, as it does on Ctrl-C.
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    sys.unraisablehook = interrupt_again
    try:
        try:
            cli(prog_name="packwise")
        finally:
            with suppress(BrokenPipeError):
                sys.stdout.flush()
    except Exception as error:
        sys.exit(f"Error: {_in_words(error)}")


def interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an interrupt that lands in a finalizer, and the command would then go on."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main, [signal.SIGTERM]).start()
    else:
        sys.__unraisablehook__(lost)


def _in_words(error: Exception) -> str:
    """Say what went wrong, or raise an error that is Packwise's own fault again."""
    from sqlalchemy.exc import OperationalError

    from app.base.disk import as_full_disk

    if isinstance(known := as_full_disk(error) or error, PackwiseError):
        return str(known)
    if isinstance(error, OSError):
        return f"{error.strerror}: {error.filename}" if error.filename else str(error)
    if isinstance(error, OperationalError):
        return f"the database failed: {error.orig}"
    raise error
