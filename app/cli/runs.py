"""The command that runs a study."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.options import Assignments, assigned, start, warn
from app.errors import PackwiseError

if TYPE_CHECKING:
    from app.jobs.models import Job
    from app.runs.results import Results

commands = typer.Typer()


@commands.command()
def run(
    study: Annotated[str, typer.Argument(help="The study, such as ship-packs.")],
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
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the summary and all tables as JSON.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Save a workbook.")
    ] = None,
) -> None:
    """Run a study, with or without a server up, and store it like any other run."""
    start()
    from app.database import reading
    from app.runs.results import Results
    from app.runs.submitting import prepare_run
    from app.runs.workbook import build_workbook

    if output and (output.is_dir() or not os.access(output.absolute().parent, os.W_OK)):
        raise PackwiseError(
            f"Cannot write {output}: name a file in a folder that you can write to."
        )
    values = _read_settings(settings) | assigned(assignments) | ({"skus": skus} if skus else {})
    finished = run_to_end(prepare_run(study, values, name, notify or []))
    for warning in finished.warnings:
        warn(warning)
    with reading() as session:
        results = Results(session, finished)
        if output:
            output.write_bytes(build_workbook(results))
            warn(f"Saved {output}")
        if as_json:
            _print_json(results)
        else:
            _print_summary(results)


def run_to_end(prepared: "Job") -> "Job":
    """Queue a run and work on it, with a progress bar on a terminal. Ctrl-C cancels it."""
    from rich.console import Console
    from rich.progress import Progress

    from app.jobs import lifecycle
    from app.jobs.waiting import see_through
    from app.operations import mail
    from app.runs.submitting import queue_run

    run_id = queue_run(prepared, announce=False).id
    console = Console(stderr=True)
    try:
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(f"Run {run_id}", total=1)
            ended = see_through(run_id, lambda job: bar.update(task, completed=job.progress))
    except KeyboardInterrupt:
        ended = lifecycle.cancel(run_id)
    if ended.notify:
        mail.send_due()
    if ended.status != "done":
        raise PackwiseError(ended.error or f"Run {run_id} was cancelled.")
    return ended


def _read_settings(path: Path | None) -> dict[str, Any]:
    try:
        values = json.loads(path.read_bytes()) if path else {}
    except ValueError as error:
        raise PackwiseError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(values, dict):
        raise PackwiseError(f"{path} must hold a JSON object of settings.")
    return values


def _print_summary(results: "Results") -> None:
    print(f"Run {results.run.id}: {results.headline}")
    for table in results.tables.values():
        print(f"  {table.label}: {results.count(table.name):,} rows")


def _print_json(results: "Results") -> None:
    """Write row by row: a large chain's tables would not fit in memory as one document."""
    write = sys.stdout.write
    write(f'{{"summary": {json.dumps(results.summary)}, "tables": {{')
    for position, name in enumerate(results.tables):
        write(f"{', ' if position else ''}{json.dumps(name)}: [")
        for number, row in enumerate(results.rows(name)):
            write(f"{',' if number else ''}\n{json.dumps(row)}")
        write("]")
    write("}}\n")
