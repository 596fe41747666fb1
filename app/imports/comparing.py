"""Comparing a file's rows with each other, and with those that are stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter

import pandas as pd
from sqlalchemy import ColumnElement, func, select, true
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
_CODES_AT_ONCE, _FEW_STORES = 500, 20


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
    sql, records = SQL_TABLES[table.name], [record for _, record in numbered]
    with reading() as session:
        require_rows(session, table, records)
        stored: list[Row] = []
        hidden: set[Key] = set()
        for chosen in _bearing_on(table, records):
            stored += map(dict, session.execute(select(sql).where(chosen)).mappings())
            unseen = select(*sql.primary_key).where(chosen, ~visible_rows(table))
            hidden.update(map(tuple, session.execute(unseen)))
        return broken_rules(table, numbered, stored, hidden)


def _bearing_on(table: TableDefinition, records: Sequence[Row]) -> Iterator[ColumnElement[bool]]:
    """Yield conditions that between them choose the stored rows that the rules must see."""
    sql = SQL_TABLES[table.name].c
    if table.name != "promotions":
        yield sql.replaces.is_not(None) if table.name == "skus" else true()
        return
    for chosen, own in _by_codes(table, records):
        first = min(each["start"] for each in own)
        last = max(max(each["start"], each.get("end") or first) for each in own)
        yield chosen & (sql.start <= last) & (func.coalesce(sql.end, sql.start) >= first)


def _by_codes(
    table: TableDefinition, records: Iterable[Row]
) -> Iterator[tuple[ColumnElement[bool], list[Row]]]:
    """Yield some of the records at a time, with a condition that their codes meet."""
    sql, (first, *others) = SQL_TABLES[table.name].c, table.keys
    by_code = defaultdict(list)
    for record in records:
        by_code[record[first]].append(record)
    codes = sorted(by_code)
    for start in range(0, len(codes), _CODES_AT_ONCE):
        some = codes[start : start + _CODES_AT_ONCE]
        chosen, own = sql[first].in_(some), [each for code in some for each in by_code[code]]
        if "store" in others and len(stores := {each["store"] for each in own}) <= _FEW_STORES:
            yield chosen & sql.store.in_(stores), own
        else:
            yield chosen, own


def compare(
    session: Session, table: TableDefinition, records: Sequence[Row], report: ImportReport
) -> None:
    """Put in the report which records are new, which change a row, and which leave it as it is."""
    sql = SQL_TABLES[table.name]
    keys = zip(*(map(itemgetter(name), records) for name in table.keys), strict=True)
    pending = dict(zip(keys, records, strict=True))
    names = [*table.keys, *set(chain.from_iterable(records)) - set(table.keys)]
    columns = select(*(sql.c[name] for name in names)).order_by(*sql.primary_key)
    for chosen, own in _by_codes(table, records):
        if "start" in table.keys:
            starts = [each["start"] for each in own]
            chosen &= sql.c.start.between(min(starts), max(starts))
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
