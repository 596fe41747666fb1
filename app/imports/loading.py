"""Loading a file or a list of rows. Pages, the API and the command line all come through here."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from app.catalog.definition import TableDefinition
from app.errors import invalid, some
from app.formatting import count, plain
from app.imports import limits
from app.imports.comparing import merge_repeats
from app.imports.faults import Faults, FaultyFileError
from app.imports.files import read_sheet
from app.imports.mapping import ImportOptions, date_columns, map_columns
from app.imports.parsing import Parsed, parse_rows, typed_column
from app.imports.report import ImportReport, Source
from app.imports.storing import Observer, figures_of, store_figures, store_rows
from app.paging import Row

__all__ = ["Observer", "load_file", "load_records"]

_VALUES_SHOWN = 3


def load_file(
    table: TableDefinition, path: Path, options: ImportOptions, observer: Observer
) -> ImportReport:
    try:
        return _load_file(table, path, options, observer)
    except MemoryError:
        raise limits.too_large("there is not enough memory for it. Split it") from None


def _load_file(
    table: TableDefinition, path: Path, options: ImportOptions, observer: Observer
) -> ImportReport:
    parsed, report = _read_file(table, path, options)
    faults, records = parsed.faults, list[Row]()
    if not table.series and set(table.keys) <= set(parsed.frame):
        headers = {name: header for name, (header, _) in parsed.sources.items()}
        records = _merged(table, _records(table, parsed.frame), headers, faults, report)
    observer.checked(faults)
    good = len(parsed.frame if table.series else records)
    if faults and (faults.unsettled or not options.skip_faulty or not good):
        raise FaultyFileError(faults)
    if not good:
        raise invalid("The file has dates as columns, but no figure under them.")
    report.leave_out(faults)
    if not table.series:
        return store_rows(table, records, report, observer)
    figures = figures_of(table, parsed.frame, options.grain, report)
    del parsed
    return store_figures(table, figures, report, observer)


def load_records(table: TableDefinition, records: list[Row], observer: Observer) -> ImportReport:
    """Store rows whose values are already parsed."""
    report = ImportReport(table=table.name, rows=len(records))
    if not records:
        return report
    if not table.series:
        records = _merged(table, enumerate(records, 1), {}, faults := Faults(), report)
        if faults:
            raise FaultyFileError(faults)
        return store_rows(table, records, report, observer)
    every = np.arange(len(records))
    columns = {
        field.name: typed_column(field, [record.get(field.name) for record in records], every)
        for field in table.fields
    }
    figures = figures_of(table, pd.DataFrame(columns, index=every + 1), None, report)
    return store_figures(table, figures, report, observer)


def _read_file(
    table: TableDefinition, path: Path, options: ImportOptions
) -> tuple[Parsed, ImportReport]:
    sheet = read_sheet(path, table, options)
    mapping = map_columns(table, sheet.headers, options)
    if not (lines := len(sheet.rows) + len(sheet.misfits)):
        raise invalid("The file has a header but no rows.")
    parsed = parse_rows(table, sheet, mapping, options)
    report = ImportReport(table=table.name, rows=lines, dry_run=options.dry_run, facts=sheet.facts)
    report.notes = [*sheet.notes, *parsed.notes]
    used = {*mapping.values(), *date_columns(table, sheet.headers, mapping, options)}
    unused = [
        header or sheet.title(at)
        for at, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True))
        if at not in used and (header or any(text.as_py().strip() for text in column.dictionary))
    ]
    if unused:
        report.notes.append(f"Columns not loaded: {some(unused, 20)}.")
    first = [record for _, record in _records(table, parsed.frame.iloc[:_VALUES_SHOWN])]
    report.sources = [
        Source(field=name, column=header, format=how, values=[plain(row[name]) for row in first])
        for name, (header, how) in parsed.sources.items()
    ]
    del sheet
    pa.default_memory_pool().release_unused()
    return parsed, report


def _records(table: TableDefinition, frame: pd.DataFrame) -> Iterable[tuple[int, Row]]:
    columns = {}
    for name, column in frame.items():
        python_type = table.by_name[name].kind.python_type
        if python_type is date:
            column = column.dt.date
        elif python_type is int:
            column = column.astype("Int64")
        elif python_type is str:
            column = column.astype("str")
        columns[name] = column.astype(object).where(column.notna(), None).tolist()
    for row, *values in zip(frame.index.tolist(), *columns.values(), strict=True):
        yield row, dict(zip(columns, values, strict=True))


def _merged(
    table: TableDefinition,
    numbered: Iterable[tuple[int, Row]],
    headers: dict[str, str],
    faults: Faults,
    report: ImportReport,
) -> list[Row]:
    records, repeats = merge_repeats(table, numbered, headers, faults)
    if repeats:
        report.notes.append(f"{count(repeats, 'repeated row')} agreed with an earlier one.")
    return records
