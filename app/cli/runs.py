"""The command that runs a study."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.options import Assignments, assigned, start, warn
from app.cli.results import AsJson, Workbook, report
from packwise.base.errors import PackwiseError

if TYPE_CHECKING:
    from app.jobs.models import Job

commands = typer.Typer()


@commands.command()
def run(
    study: Annotated[
        str, typer.Argument(help="Such as ship-packs; `packwise studies` lists them.")
    ],
    skus: Annotated[
        list[str] | None, typer.Option("--sku", metavar="CODE", help="Only this SKU; may repeat.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Settings, which --set overrides.")
    ] = None,
    assignments: Assignments = None,
    name: Annotated[str | None, typer.Option(help="What the history calls this run.")] = None,
    notify: Annotated[
        list[str] | None,
        typer.Option(metavar="EMAIL", help="Who is told when it ends; may repeat."),
    ] = None,
    as_json: AsJson = False,
    output: Workbook = None,
) -> None:
    """Run a study and store its result. No server needs to be up.

    --set takes a setting that `packwise studies STUDY` lists, or a cost parameter for this run.
    """
    start()
    from app.runs.submitting import prepare_run

    values = _read_settings(settings) | assigned(assignments) | ({"skus": skus} if skus else {})
    report(run_to_end(prepare_run(study, values, name, notify or [])).id, as_json, output)


def run_to_end(prepared: "Job") -> "Job":
    """Queue a run and work on it, with a progress bar on a terminal. Stopping cancels it."""
    from rich.console import Console
    from rich.progress import Progress

    from app.jobs import lifecycle, sweeper
    from app.runs.submitting import queue_run
    from app.work.waiting import see_through

    console = Console(stderr=True)
    sweeper.end_abandoned()
    run_id = queue_run(prepared, announce=False).id
    try:
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(f"Run {run_id}", total=1)
            ended = see_through(run_id, lambda job: bar.update(task, completed=job.progress))
    except KeyboardInterrupt:
        ended = lifecycle.cancel(run_id)
    if ended.notify:
        _send_email(run_id)
    if ended.status != "done":
        raise PackwiseError(ended.error or f"Run {run_id} was cancelled.")
    return ended


def _send_email(run_id: int) -> None:
    from app.base.config import config
    from app.database import reading
    from app.jobs import lifecycle
    from app.mail import sending

    sending.warn_of_clear_login()
    sending.send_due(run_id)
    with reading() as session:
        cause = lifecycle.find(session, run_id).mail_error
    if not config().smtp_url:
        warn(
            f"No email was sent from here, because {sending.NOT_SET}. It waits a day for a "
            "scheduler "
            "that has the setting."
        )
    elif cause:
        warn(f"No email was sent: {cause}.")


def _read_settings(path: Path | None) -> dict[str, Any]:
    try:
        values = json.loads(path.read_bytes()) if path else {}
    except ValueError as error:
        raise PackwiseError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(values, dict):
        raise PackwiseError(f"{path} must hold a JSON object of settings.")
    return values
