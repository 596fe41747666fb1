"""The command that applies a run's store levels to the listings, or undoes that."""

from typing import Annotated

import typer

from app.cli.options import start, warn

commands = typer.Typer()


@commands.command()
def apply(
    run: Annotated[int, typer.Argument(min=1, max=2**31 - 1, help="The run's number.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show, but change nothing.")] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Put back what it replaced.")] = False,
) -> None:
    """Show what a run's store levels change in the listings, and apply them."""
    start()
    from app.database import reading
    from app.jobs.visibility import find_visible
    from app.runs.results import Results
    from app.studies.applying import apply_levels
    from app.studies.preview import Levels, preview_of
    from app.studies.undoing import undo_levels
    from packwise.base.formatting import count

    if undo:
        print(undo_levels(run, dry_run, tell=warn).headline)
        return
    with reading() as session:
        results = Results(session, find_visible(session, run, "run"))
        preview = preview_of(session, Levels(session, results))
        print(preview.headline, *preview.notes, *preview.changes, sep="\n")
        if dry_run:
            print("Nothing was stored.")
        elif preview.rows:
            report = apply_levels(results, tell=warn)
            # A write that it waited for may have changed what it replaces.
            for note in report.notes if report.notes != preview.notes else []:
                print(note)
            applied = f"Applied to {count(report.rows, 'listing')}."
            print(f"{applied} Undo it with: packwise apply {run} --undo")
