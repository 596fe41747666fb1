"""Storing a file or a list of rows. Pages, the API and the command line all come through here."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from app.accounts import access
from app.audit import trail
from app.catalog import rows
from app.catalog.definition import TableDefinition
from app.catalog.tables import TABLES
from app.database import reading, writing
from app.errors import Fault, InvalidInputError, invalid, some
from app.formatting import count, number, plain
from app.imports.files import read_sheet
from app.imports.guard import describe_changes, store_within_limits
from app.imports.mapping import ImportOptions, map_columns
from app.imports.parsing import parse_sheet, typed_column
from app.imports.report import ImportReport
from app.paging import Row
from app.series import versions
from app.series.staging import OvertakenError, Staging
from app.series.summing import Grain, sum_lines


@dataclass(frozen=True)
class Observer:
    """`record` runs in the transaction that makes the data visible, and can still undo it."""

    record: Callable[[Session, ImportReport], None] = lambda session, report: None
    progress: Callable[[float], None] = lambda share: None


def load_file(
    table: TableDefinition, path: Path, options: ImportOptions, observer: Observer
) -> ImportReport:
    sheet = read_sheet(path)
    mapping = map_columns(table, sheet.headers, options)
    if not len(sheet.rows):
        raise invalid("The file has a header but no rows.")
    frame = parse_sheet(table, sheet, mapping, options.values)
    report = ImportReport(table=table.name, rows=len(frame), dry_run=options.dry_run)
    unused = [name for at, name in enumerate(sheet.headers) if name and at not in mapping.values()]
    if unused:
        report.notes.append(f"Columns not loaded: {some(unused, 20)}.")
    del sheet
    if table.series:
        return _load_series(table, frame, options.grain, report, observer)
    return _load_rows(table, _records(table, frame), report, observer)


def load_records(table: TableDefinition, records: list[Row], observer: Observer) -> ImportReport:
    """Store rows whose values are already parsed."""
    report = ImportReport(table=table.name, rows=len(records))
    if not records:
        return report
    if not table.series:
        return _load_rows(table, enumerate(records, 1), report, observer)
    every = np.arange(len(records))
    columns = {
        field.name: typed_column(field, [record.get(field.name) for record in records], every)
        for field in table.fields
    }
    return _load_series(table, pd.DataFrame(columns, index=every + 1), None, report, observer)


def _records(table: TableDefinition, frame: pd.DataFrame) -> Iterable[tuple[int, Row]]:
    columns = {}
    for name, column in frame.items():
        python_type = table.by_name[name].kind.python_type
        if python_type is date:
            column = column.dt.date
        elif python_type is int:
            column = column.astype("Int64")
        columns[name] = column.astype(object).where(column.notna(), None).tolist()
    for row, *values in zip(frame.index.tolist(), *columns.values(), strict=True):
        yield row, dict(zip(columns, values, strict=True))


def _load_rows(
    table: TableDefinition,
    numbered: Iterable[tuple[int, Row]],
    report: ImportReport,
    observer: Observer,
) -> ImportReport:
    records = _merge_repeats(table, numbered)
    if repeats := report.rows - len(records):
        report.notes.append(f"{count(repeats, 'repeated row')} agreed with an earlier one.")
    codes = {
        field.name: {record.get(field.name) for record in records} - {None}
        for field in table.fields
        if field.refers_to
    }
    with writing() as session:
        with session.begin_nested() as changes:
            before, detail = rows.count(session, table), describe_changes(session, table, records)
            report.notes += _add_new_codes(session, table, codes)
            store_within_limits(session, table, records)
            report.added = rows.count(session, table) - before
            report.updated = len(records) - report.added
            trail.record(session, "data", f"{report.headline} {detail}".strip())
            if report.dry_run:
                changes.rollback()
        observer.record(session, report)
    return report


def _merge_repeats(table: TableDefinition, numbered: Iterable[tuple[int, Row]]) -> list[Row]:
    first_seen: dict[tuple[Any, ...], tuple[int, Row]] = {}
    faults = []
    for row, record in numbered:
        key = tuple(record[name] for name in table.keys)
        first_row, first = first_seen.setdefault(key, (row, record))
        if first is record:
            continue
        faults += [
            Fault(
                f'{" / ".join(key)} has "{plain(value)}" here, but "{plain(first[name])}" '
                f"in row {first_row}",
                name,
                row,
            )
            for name, value in record.items()
            if first.setdefault(name, value) != value
        ]
    if faults:
        raise InvalidInputError(faults[:200], len(faults))
    return [record for _, record in first_seen.values()]


def _load_series(
    table: TableDefinition,
    lines: pd.DataFrame,
    grain: Grain | None,
    report: ImportReport,
    observer: Observer,
) -> ImportReport:
    with reading() as session:
        access.require_skus(session, lines["sku"].cat.categories)
        stored = versions.latest(session, table.name)
    figures = sum_lines(lines, grain, stored_weekly=bool(stored and stored.weekly))
    codes = {name: lines[name].cat.categories for name in ("sku", "store")}
    notes = report.notes + figures.notes
    while True:
        staging = Staging(table.name, figures, report.dry_run)
        try:
            staging.stage(observer.progress)
            report.added = max(len(figures.frame) - staging.replaced, 0)
            report.updated = len(figures.frame) - report.added
            with writing() as session:
                with session.begin_nested() as changes:
                    report.notes = notes + _replacement_notes(staging)
                    report.notes += _add_new_codes(session, table, codes)
                    staging.publish(session)
                    trail.record(session, "data", report.headline)
                    if report.dry_run:
                        changes.rollback()
                observer.record(session, report)
        except OvertakenError:
            continue
        finally:
            versions.discard(staging.batch_id)
        versions.tidy()
        return report


def _replacement_notes(staging: Staging) -> list[str]:
    if not staging.replaced_week_units:
        return []
    return [
        f"Whole weeks are replaced: they held {number(staging.replaced_week_units)} units, and "
        f"the file holds {number(staging.figures.frame['units'].sum())} in all."
    ]


def _add_new_codes(
    session: Session, table: TableDefinition, codes: Mapping[str, Iterable[Any]]
) -> list[str]:
    notes = []
    for name, used in codes.items():
        target = TABLES[table.by_name[name].refers_to]
        if added := rows.add_missing(session, target.name, used):
            notes.append(
                f"{count(len(added), f'new {target.item}')} with no details: {some(added)}."
            )
    return notes
