"""Reading and writing the rows of every table but the series.

Whatever reads here sees only the SKUs of the current actor's departments.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import ColumnElement, Select, func, select, true
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.accounts.actor import current_actor
from app.audit.tallies import tally
from app.catalog.definition import Field, TableDefinition
from app.catalog.models import SQL_TABLES
from app.catalog.tables import TABLES
from app.database.bulk import fetch_rows, insert_rows
from app.errors import ForbiddenError, some
from app.paging import Page, Query, Row, counting, narrow

_ARROW_TYPES = {
    str: pa.string(),
    int: pa.float64(),
    float: pa.float64(),
    bool: pa.bool_(),
    date: pa.date32(),
}


def page(session: Session, table: TableDefinition, query: Query) -> Page:
    return Page(list(stream(session, table, query)), count(session, table, query))


def stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    statement = _select(table, query).limit(query.limit).offset(query.offset)
    return map(dict, session.execute(statement.execution_options(yield_per=5000)).mappings())


def count(session: Session, table: TableDefinition, query: Query | None = None) -> int:
    return tally(session, counting(_select(table, query or Query())))[0]


def find(session: Session, table: TableDefinition, key: Mapping[str, str]) -> Row | None:
    found = session.execute(_select(table, Query(filters=key))).mappings().first()
    return dict(found) if found else None


def values(session: Session, table: TableDefinition, name: str) -> list[str]:
    """Return the different values of a text field, in order."""
    column = SQL_TABLES[table.name].c[name]
    return sorted(
        tally(session, select(column).where(column.is_not(None), _shown(table)).distinct())
    )


def frame(
    session: Session, table: TableDefinition, *conditions: ColumnElement[bool]
) -> pd.DataFrame:
    """Return rows as a DataFrame, in the same order on any database.

    Every number is a float, with NaN for unknown. Other unknown values are None.
    """
    sql, where = SQL_TABLES[table.name], [_shown(table), *conditions]
    # Most fields of a long table are empty throughout, and fetching those takes the most time.
    others = [column for column in sql.c if not column.primary_key]
    filled = session.execute(select(*map(func.count, others)).where(*where)).one()
    wanted = select(*sql.primary_key, *compress(others, filled)).where(*where)
    names = wanted.selected_columns.keys()
    row = pa.struct({name: _ARROW_TYPES[table.by_name[name].kind.python_type] for name in names})
    found = pa.array(sorted(fetch_rows(session, wanted)), row)
    return pd.DataFrame({field.name: _series(field, found) for field in table.fields}, copy=False)


def _series(field: Field, found: pa.StructArray) -> pd.Series:
    # An empty column of the text type would stay text when it is mapped to numbers.
    if field.key and len(found):
        return pd.Series(found.field(field.name), dtype="str")
    kind = float if field.kind.python_type in (int, float) else object
    if field.name not in found.type.names:
        return pd.Series(np.full(len(found), None, kind), dtype=kind, copy=False)
    return pd.Series(found.field(field.name).to_numpy(zero_copy_only=False), dtype=kind)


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


def _shown(table: TableDefinition) -> ColumnElement[bool]:
    return visible(SQL_TABLES[table.name].c.sku) if "sku" in table.by_name else true()


def _select(table: TableDefinition, query: Query) -> Select[*tuple[Any, ...]]:
    sql = SQL_TABLES[table.name]
    return narrow(
        select(sql).where(_shown(table)), query, table.columns, dict(sql.c.items())
    ).order_by(*sql.primary_key)
