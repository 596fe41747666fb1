"""Comparing a file's rows with each other, and with those that are stored."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.catalog.access import visible_rows
from app.catalog.models import SQL_TABLES
from app.database import reading
from app.imports.faults import Faults
from app.imports.guard import require_rows
from app.imports.report import Change, ImportReport
from packwise.base.columns import Row
from packwise.base.errors import Fault
from packwise.base.formatting import plain
from packwise.retail.fields import Key, TableDefinition, conflicts
from packwise.retail.frames import numbered_records
from packwise.retail.rules import broken_rules

_CHANGES_KEPT = 20
_CODES_AT_ONCE = 500


def merge_repeats(
    table: TableDefinition,
    numbered: Iterable[tuple[int, Row]],
    headers: dict[str, str],
    faults: Faults,
) -> list[tuple[int, Row]]:
    """Return one record for each key whose rows agree, with the number of its first row.

    Where they conflict, none can be trusted, so every row of the key becomes a fault.
    """
    by_key: defaultdict[Key, list[tuple[int, Row]]] = defaultdict(list)
    for row, record in numbered:
        by_key[table.key_of(record)].append((row, record))
    records, by_column = [], defaultdict(list)
    for group in by_key.values():
        found = list(conflicts(table, group, headers)) if len(group) > 1 else []
        for fault in found:
            by_column[fault.field].append(fault)
        if not found:
            merged = {name: value for _, record in group for name, value in record.items()}
            records.append((group[0][0], merged))
    for column in by_column.values():
        column.sort(key=lambda fault: fault.row or 0)
        faults.add_each("differs between rows that have the same key", column)
    return records


def one_row_a_key(
    table: TableDefinition, frame: pd.DataFrame, headers: dict[str, str], faults: Faults
) -> tuple[pd.DataFrame, int]:
    """Do as `merge_repeats` does to a frame. Return it in order of key, and how many repeated."""
    keys = [
        frame[name].cat.set_categories(frame[name].cat.categories.sort_values())
        for name in table.keys
    ]
    key = frame.groupby(keys).ngroup()
    if key.duplicated().any():
        versions = key[~frame.duplicated()]
        unsure = frame[key.isin(versions[versions.duplicated()])]
        merge_repeats(table, numbered_records(table, unsure), headers, faults)
        key = key[~key.index.isin(faults.rows)]
    kept = key.drop_duplicates().sort_values().index
    return frame.loc[kept], len(key) - len(kept)


def against_rules(table: TableDefinition, numbered: Sequence[tuple[int, Row]]) -> list[Fault]:
    """Return the faults of the rows as they would be, with what is stored in every department."""
    sql = SQL_TABLES[table.name]
    with reading() as session:
        require_rows(session, table, [record for _, record in numbered])
        stored = [dict(row) for row in session.execute(select(sql)).mappings()]
        hidden = session.execute(select(*sql.primary_key).where(~visible_rows(table)))
        return broken_rules(table, numbered, stored, set(map(tuple, hidden)))


def compare(
    session: Session, table: TableDefinition, records: Sequence[Row], report: ImportReport
) -> None:
    """Put in the report which records are new, which change a row, and which leave it as it is."""
    sql = SQL_TABLES[table.name]
    keys = zip(*(map(itemgetter(name), records) for name in table.keys), strict=True)
    pending = dict(zip(keys, records, strict=True))
    names = [*table.keys, *set(chain.from_iterable(records)) - set(table.keys)]
    columns = select(*(sql.c[name] for name in names)).order_by(*sql.primary_key)
    codes = sorted({key[0] for key in pending})
    for start in range(0, len(codes), _CODES_AT_ONCE):
        chosen = sql.c[table.keys[0]].in_(codes[start : start + _CODES_AT_ONCE])
        for row in session.connection().execute(columns.where(chosen)).all():
            key = tuple(row[: len(table.keys)])
            if (record := pending.pop(key, None)) is None:
                continue
            stored = dict(zip(names, row, strict=True))
            changed = [name for name, value in record.items() if value != stored[name]]
            report.updated += 1
            report.unchanged += not changed
            report.changes += [
                Change(
                    key=table.title_of(key),
                    field=name,
                    before=plain(stored[name]),
                    after=plain(record[name]),
                )
                for name in changed[: _CHANGES_KEPT - len(report.changes)]
            ]
    report.added += len(pending)
    report.note_new(table.name, list(pending))
