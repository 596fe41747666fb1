"""Commands that load, print and change data."""

import sys
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from app.cli.options import Assignments, assigned, start, titled, warn

commands = typer.Typer()

Table = Annotated[
    str,
    typer.Argument(
        help="skus, stores, dcs, listings, sales, forecasts, availability, promotions, stock, "
        "deliveries, closures, bundles, lanes or boxes."
    ),
]

_ISO = ["%Y-%m-%d"]
_UNCLEAR = "If the file leaves it unclear"


def _reading(help: str) -> Any:
    return typer.Option(help=help, rich_help_panel=_UNCLEAR)


@commands.command("import")
def import_file(
    table: Table,
    file: Annotated[Path, typer.Argument(help="CSV, gzip, zip, XLSX, XLS, ODS or Parquet.")],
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
    skip_faulty: Annotated[
        bool, typer.Option("--skip-faulty", help="Load the good rows, and report the others.")
    ] = False,
    faults: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every fault to this file.")
    ] = None,
    sheet: Annotated[str | None, _reading("The sheet of a workbook, or the file in a zip.")] = None,
    header_row: Annotated[int | None, _reading("The row that names the columns.")] = None,
    encoding: Annotated[str | None, _reading("Such as utf-8 or cp1250.")] = None,
    separator: Annotated[
        Literal["comma", "semicolon", "tab", "bar"] | None, _reading("What parts the cells.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _reading("The decimal mark.")] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, _reading("Whether day, month or year comes first.")
    ] = None,
) -> None:
    """Load a file into a table, all or nothing."""
    start()
    from app.base.disk import replacing
    from app.imports.faults import Faults, FaultyFileError
    from app.imports.job import import_now
    from app.imports.mapping import ImportOptions
    from app.jobs.sweeper import end_abandoned
    from app.work.waiting import in_turn
    from packwise.base.settings import pairs
    from packwise.retail.tables import find_table

    def write(found: Faults) -> None:
        if faults:
            with (
                replacing(faults) as draft,
                draft.open("w", encoding="utf-8-sig", newline="") as listing,
            ):
                listing.writelines(found.as_csv())

    options = ImportOptions.parse(
        {
            "columns": pairs(columns or [], "--map"),
            "values": pairs(values or [], "--set"),
            "grain": grain,
            "dry_run": dry_run,
            "skip_faulty": skip_faulty,
            "sheet": sheet,
            "header_row": header_row,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "date_order": date_order,
        }
    )
    definition = find_table(table)
    end_abandoned()
    try:
        with nullcontext() if dry_run else in_turn(definition.name, tell=warn):
            report = import_now(definition, file, options)
    except FaultyFileError as error:
        write(error.found)
        raise
    print(report.headline)
    renamed = [f'{s.field} from "{s.column}"' for s in report.sources if s.field != s.column]
    if renamed:
        warn(f"Read {', '.join(renamed)}.")
    for note in report.notes + list(map(str, report.fault_groups)):
        warn(note)
    write(report.faults)


@commands.command()
def export(table: Table) -> None:
    """Print a table as CSV, in UTF-8."""
    start()
    from app.data import contents
    from app.database import reading
    from packwise.retail.tables import find_table

    with reading() as session:
        sys.stdout.buffer.writelines(map(str.encode, contents.export(session, find_table(table))))


@commands.command()
def template(
    table: Table,
    output: Annotated[
        Path | None, typer.Option("-o", metavar="FILE", help="Write a .csv or .xlsx file instead.")
    ] = None,
) -> None:
    """Print a table's headers as a blank CSV file."""
    from app.base.disk import replacing
    from app.data.blanks import blank
    from packwise.retail.tables import find_table

    as_workbook = output and output.suffix.lower() == ".xlsx"
    content = blank(find_table(table), "xlsx" if as_workbook else "csv")
    if output:
        with replacing(output) as draft:
            draft.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)


@commands.command()
def delete(
    table: Table,
    where: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=VALUE", help="Only rows with this value.")
    ] = None,
    first: Annotated[
        datetime | None, typer.Option("--start", formats=_ISO, help="Only figures from this day.")
    ] = None,
    last: Annotated[
        datetime | None, typer.Option("--end", formats=_ISO, help="Only figures to this day.")
    ] = None,
    added_by: Annotated[
        int | None,
        typer.Option(metavar="IMPORT", min=1, max=2**31 - 1, help="Only rows that it added."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every row of the table.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count, but keep them.")] = False,
) -> None:
    """Delete rows. A SKU or a store takes its listings, stock, sales and the like with it."""
    start()
    from app.data.deleting import Selection, delete_rows
    from packwise.base.settings import pairs
    from packwise.retail.tables import find_table

    selection = Selection(
        pairs(where or [], "--where"),
        start=first.date() if first else None,
        end=last.date() if last else None,
        added_by=added_by,
        everything=everything,
    )
    print(delete_rows(find_table(table), selection, dry_run, tell=warn).headline)


@commands.command()
def costs(
    assignments: Assignments = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="First return all rates, the DCs' too, to defaults.")
    ] = False,
) -> None:
    """Show or change the cost parameters. A rate is a fraction: 0.2 for 20%."""
    start()
    from app.costs import saved
    from app.database import reading, writing
    from packwise.base.formatting import plain
    from packwise.costs.handling import HandlingParameters
    from packwise.costs.parameters import PLACEHOLDERS

    if reset or assignments:
        with writing() as session:
            if reset:
                saved.reset(session)
            saved.change(session, assigned(assignments))
    with reading() as session:
        parameters = saved.parameters(session)
    unset = {*PLACEHOLDERS, *HandlingParameters.model_fields} - parameters.model_fields_set
    for name, field in type(parameters).model_fields.items():
        value, mark = plain(getattr(parameters, name)), "(placeholder)" if name in unset else ""
        print(f"{name:<28}{value:<7} {mark:<15}{titled(field)}")
