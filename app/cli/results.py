"""Printing and saving what a run found, as it ends or at any later time."""

import json
import os
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import start, warn
from packwise.base.errors import PackwiseError

if TYPE_CHECKING:
    from app.runs.results import Results

commands = typer.Typer()

_RUNS_LISTED = 20
_REASONS_LISTED = 3


def _writable(path: Path | None) -> Path | None:
    if path and path.suffix.lower() != ".xlsx":
        raise PackwiseError(
            f"Cannot write {path}: a workbook's name ends in .xlsx. "
            "For CSV, use: packwise results RUN TABLE"
        )
    if path and (path.is_dir() or not os.access(path.absolute().parent, os.W_OK)):
        raise PackwiseError(f"Cannot write {path}: name a file in a folder that you can write to.")
    return path


AsJson = Annotated[bool, typer.Option("--json", help="Print the summary and all tables as JSON.")]
Workbook = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE.xlsx", callback=_writable, help="Save a workbook."
    ),
]


@commands.command("results")
def show_results(
    run: Annotated[
        int | None, typer.Argument(min=1, max=2**31 - 1, help="The run's number.")
    ] = None,
    table: Annotated[str | None, typer.Argument(help="Print this table as CSV.")] = None,
    as_json: AsJson = False,
    output: Workbook = None,
) -> None:
    """List the latest runs, show one, or print a table of it as CSV."""
    start()
    if (as_json or output) and (run is None or table):
        raise PackwiseError("--json and -o give a whole run: name its number, and no table.")
    if run is None:
        _print_runs()
    elif table:
        _print_csv(run, table)
    else:
        report(run, as_json, output)


def report(run_id: int, as_json: bool, output: Path | None) -> None:
    from app.base.disk import replacing
    from app.database import reading
    from app.jobs.visibility import find_visible
    from app.runs.results import Results
    from app.runs.workbook import build_workbook

    with reading() as session:
        results = Results(session, find_visible(session, run_id, "run"))
        for warning in results.warnings:
            warn(warning)
        if as_json:
            _print_json(results)
        else:
            _print_summary(results)
        if output:
            content = build_workbook(results)
            with replacing(output) as draft:
                draft.write_bytes(content)
            warn(f"Saved {output}")


def _print_runs() -> None:
    from app.database import reading
    from app.database.paging import Query
    from app.jobs.history import history_page
    from app.jobs.sweeper import end_abandoned

    end_abandoned()
    with reading() as session:
        runs = history_page(session, "run", Query(limit=_RUNS_LISTED)).items
    for run in runs:
        print(*(run[name] for name in ("id", "subject", "status", "name", "headline")), sep="\t")
    if not runs:
        warn("There are no runs yet. Start one with: packwise run ship-packs")


def _print_csv(run_id: int, name: str) -> None:
    from app.base.csv_text import csv_chunks
    from app.database import reading
    from app.jobs.visibility import find_visible
    from app.runs.results import Results

    with reading() as session:
        results = Results(session, find_visible(session, run_id, "run"))
        chunks = csv_chunks(results.table(name).names, results.rows(name))
        sys.stdout.buffer.writelines(map(str.encode, chunks))


def _print_summary(results: "Results") -> None:
    print(f"Run {results.run.id}: {results.headline}")
    if "skipped" in results.tables:
        reasons = Counter(row["reason"] for row in results.rows("skipped"))
        for reason, rows in reasons.most_common(_REASONS_LISTED):
            print(f"Skipped {rows:,}: {reason}")
    print(f"Print a table with: packwise results {results.run.id} TABLE")
    for name, table in results.tables.items():
        if rows := results.count(name):
            print(f"  {name:<20}{rows:>10,}  {table.label}")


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
