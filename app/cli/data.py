"""Commands that load, print and change data."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.options import Assignments, assigned, start, warn

commands = typer.Typer()

Table = Annotated[
    str,
    typer.Argument(help="skus, stores, dcs, listings, sales, forecasts, stock, lanes or boxes."),
]


@commands.command("import")
def import_file(
    table: Table,
    file: Annotated[Path, typer.Argument(help="A CSV, gzipped CSV or XLSX file.")],
    columns: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="FIELD=COLUMN", help="The column that holds a field."),
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="One value for a field on every row."),
    ] = None,
    grain: Annotated[
        Literal["day", "week"] | None, typer.Option(help="Keep sales by day, or add them by week.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check, but store nothing.")] = False,
) -> None:
    """Load a file into a table, all or nothing."""
    start()
    from app.catalog.tables import find_table
    from app.imports.job import import_now
    from app.imports.mapping import ImportOptions
    from app.settings import pairs

    options = ImportOptions(
        columns=pairs(columns or [], "--map"),
        values=pairs(values or [], "--set"),
        grain=grain,
        dry_run=dry_run,
    )
    report = import_now(find_table(table), file, options)
    print(report.headline)
    for note in report.notes:
        warn(note)


@commands.command()
def export(table: Table) -> None:
    """Print a table as CSV."""
    start()
    from app.catalog import contents
    from app.catalog.tables import find_table
    from app.database import reading

    with reading() as session:
        sys.stdout.writelines(contents.export(session, find_table(table)))


@commands.command()
def costs(
    assignments: Assignments = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="First return all rates, the DCs' too, to defaults.")
    ] = False,
) -> None:
    """Show or change the cost parameters."""
    start()
    from app.costs import saved
    from app.database import writing
    from app.formatting import plain

    with writing() as session:
        if reset:
            saved.reset(session)
        parameters = saved.change(session, assigned(assignments))
    unset = saved.placeholders(parameters)
    for name, value in parameters:
        print(f"{name:<28}{plain(value):<8}{'(placeholder)' if name in unset else ''}".rstrip())
