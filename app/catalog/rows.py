"""Reading and writing the rows of every table but the series.

Whatever reads here sees only the rows of the current actor's departments.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from operator import itemgetter
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Select, func, select, true
from sqlalchemy.orm import Session

from app.audit.query_cache import tally
from app.base.actor import current_actor
from app.base.errors import ForbiddenError
from app.catalog.access import visible_rows
from app.catalog.models import SQL_TABLES
from app.database.bulk import fetch_rows, insert_rows
from app.database.paging import Page, Query, counting, narrow
from packwise.base.columns import Row
from packwise.base.errors import invalid, some
from packwise.base.formatting import plain
from packwise.retail.fields import Field, TableDefinition
from packwise.retail.frames import table_frame
from packwise.retail.tables import BUNDLES, TABLES


def page(session: Session, table: TableDefinition, query: Query) -> Page:
    return Page(list(stream(session, table, query)), count(session, table, query))


def stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    statement = _select(table, query).limit(query.limit).offset(query.offset)
    return map(dict, session.execute(statement.execution_options(yield_per=5000)).mappings())


def count(
    session: Session, table: TableDefinition, query: Query | None = None, having: str | None = None
) -> int:
    """Count the rows that pass `query`, and have a value in the field `having`."""
    filled = SQL_TABLES[table.name].c[having].is_not(None) if having else true()
    return tally(session, counting(_select(table, query or Query()).where(filled)))[0]


def find(session: Session, table: TableDefinition, key: Mapping[str, Any]) -> Row | None:
    found = session.execute(_select(table, Query(filters=key))).mappings().first()
    return dict(found) if found else None


def values(session: Session, table: TableDefinition, name: str) -> list[str]:
    """Return the different values of a text field, in order."""
    column = SQL_TABLES[table.name].c[name]
    return sorted(
        tally(session, select(column).where(column.is_not(None), visible_rows(table)).distinct())
    )


def frame(
    session: Session, table: TableDefinition, *conditions: ColumnElement[bool]
) -> pd.DataFrame:
    """Return rows for a study. It gets all bundles: a SKU's demand is the same whoever asks."""
    sql = SQL_TABLES[table.name]
    where = [true() if table is BUNDLES else visible_rows(table), *conditions]
    # Most fields of a long table are empty throughout, and fetching those takes the most time.
    others = [column for column in sql.c if not column.primary_key]
    filled = session.execute(select(*map(func.count, others)).where(*where)).one()
    wanted = select(*sql.primary_key, *compress(others, filled)).where(*where)
    return table_frame(table, wanted.selected_columns.keys(), fetch_rows(session, wanted))


def upsert(session: Session, table: TableDefinition, records: Iterable[Row]) -> None:
    """Add or update rows. Each record has its own key, and changes only the fields it names."""
    by_fields: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
    for record in records:
        by_fields[tuple(record)].append(record)
    for names, batch in by_fields.items():
        # In key order, writers that overlap wait for each other instead of deadlocking.
        batch.sort(key=itemgetter(*table.keys))
        values = [tuple(record.values()) for record in batch]
        insert_rows(session, SQL_TABLES[table.name], names, values, replacing=True)


def all_codes(session: Session, table_name: str) -> set[str]:
    """Return a table's codes in every department: for checks, never for showing."""
    return {code for (code,) in fetch_rows(session, select(*SQL_TABLES[table_name].primary_key))}


def add_missing(session: Session, table_name: str, codes: Iterable[str]) -> Sequence[str]:
    """Add a bare row for each code that a table lacks, and return those codes."""
    table = TABLES[table_name]
    (key,) = table.keys
    missing = sorted(set(codes) - all_codes(session, table_name))
    if missing and table_name != "skus" and current_actor().departments:
        raise ForbiddenError(
            f"{table.label} that are not in the catalogue: {some(missing)}. They are shared by all "
            "departments, so ask someone with no limit to add them."
        )
    upsert(session, table, ({key: code} for code in missing))
    return missing


def _value(field: Field, wanted: Any) -> Any:
    try:
        return field.parse(plain(wanted))
    except ValueError as error:
        raise invalid(str(error), field.name) from None


def _select(table: TableDefinition, query: Query) -> Select[*tuple[Any, ...]]:
    """Besides any text, a filter may name a key that is a date."""
    sql, texts = SQL_TABLES[table.name], dict(query.filters)
    statement = select(sql).where(visible_rows(table))
    for field in table.fields:
        if field.name in texts and not field.column.filterable:
            statement = statement.where(sql.c[field.name] == _value(field, texts.pop(field.name)))
    statement = narrow(statement, replace(query, filters=texts), table.columns, dict(sql.c.items()))
    return statement.order_by(*sql.primary_key)
