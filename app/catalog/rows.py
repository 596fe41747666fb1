"""Reading and writing the rows of every table but the series."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import Session

from app.catalog.definition import TableDefinition
from app.catalog.models import SQL_TABLES
from app.catalog.tables import TABLES
from app.database import insert
from app.paging import Page, Query, Row, count_rows, narrow

_DTYPES = {float: "float64", int: "float64"}


def page(session: Session, table: TableDefinition, query: Query) -> Page:
    return Page(list(stream(session, table, query)), count(session, table, query))


def stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    statement = _select(table, query).limit(query.limit).offset(query.offset)
    return map(dict, session.execute(statement.execution_options(yield_per=5000)).mappings())


def count(session: Session, table: TableDefinition, query: Query | None = None) -> int:
    return count_rows(session, _select(table, query or Query()))


def find(session: Session, table: TableDefinition, key: Mapping[str, str]) -> Row | None:
    return next(iter(page(session, table, Query(filters=key)).items), None)


def values(session: Session, table: TableDefinition, name: str) -> list[str]:
    """Return the different values of a text field, in order."""
    column = SQL_TABLES[table.name].c[name]
    return sorted(session.scalars(select(column).where(column.is_not(None)).distinct()))


def frame(
    session: Session, table: TableDefinition, *conditions: ColumnElement[bool]
) -> pd.DataFrame:
    """Return rows as a DataFrame, in the same order on any database.

    Every number is a float, with NaN for unknown. Other columns hold objects, with None.
    """
    found = session.execute(select(SQL_TABLES[table.name]).where(*conditions)).all()
    dtypes = {field.name: _DTYPES.get(field.kind.python_type, object) for field in table.fields}
    loaded = pd.DataFrame(found, columns=list(dtypes), dtype=object).astype(dtypes)
    return loaded.sort_values(table.keys, ignore_index=True)


def upsert(session: Session, table: TableDefinition, records: Iterable[Row]) -> None:
    """Add or update rows. Each record changes only the fields that it names."""
    by_fields: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
    for record in records:
        by_fields[tuple(record)].append(record)
    for names, batch in by_fields.items():
        statement = insert(SQL_TABLES[table.name])
        changes = {name: statement.excluded[name] for name in names if name not in table.keys}
        # In key order, writers that overlap wait for each other instead of deadlocking.
        batch.sort(key=lambda record: [record[name] for name in table.keys])
        session.execute(
            statement.on_conflict_do_update(index_elements=table.keys, set_=changes)
            if changes
            else statement.on_conflict_do_nothing(),
            batch,
        )


def add_missing(session: Session, table_name: str, codes: Iterable[str]) -> Sequence[str]:
    """Add a bare row for each code that a table lacks, and return those codes."""
    table = TABLES[table_name]
    (key,) = table.keys
    missing = sorted(set(codes) - set(session.scalars(select(SQL_TABLES[table_name].c[key]))))
    upsert(session, table, ({key: code} for code in missing))
    return missing


def _select(table: TableDefinition, query: Query) -> Select[*tuple[Any, ...]]:
    sql = SQL_TABLES[table.name]
    return narrow(select(sql), query, table.columns, dict(sql.c.items())).order_by(*sql.primary_key)
