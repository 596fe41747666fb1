"""Millions of rows in and out. SQLAlchemy takes longer over each than the database does."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain, groupby
from typing import Any

from sqlalchemy import Dialect, Float, Integer, LargeBinary, Select, String
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session
from sqlalchemy.types import TypeEngine

from app.database.connection import engine, writing

# PostgreSQL's driver parses a longer statement again every time.
_VALUES_A_STATEMENT = {"sqlite": 5000, "postgresql": 50}
_LARGE_LOAD_ROWS = 10_000


def insert_rows(
    session: Session,
    table: Any,
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    replacing: bool = False,
) -> None:
    """Insert `rows` of the columns `names`. With `replacing`, they update those of the same key."""
    connection = session.connection()
    dialect = connection.dialect
    quote = dialect.identifier_preparer.quote
    values = list(chain.from_iterable(rows))
    for at, name in enumerate(names):
        if convert := _converter(table.c[name].type, dialect):
            values[at :: len(names)] = map(convert, values[at :: len(names)])

    start, end = f"INSERT INTO {quote(table.name)} ({', '.join(map(quote, names))}) VALUES ", ""
    if replacing:
        keys = [quote(column.name) for column in table.primary_key]
        changes = [f"{name} = excluded.{name}" for name in map(quote, names) if name not in keys]
        action = f"UPDATE SET {', '.join(changes)}" if changes else "NOTHING"
        end = f" ON CONFLICT ({', '.join(keys)}) DO {action}"
    marks = f"({', '.join(['?' if dialect.paramstyle == 'qmark' else '%s'] * len(names))})"
    step = max(_VALUES_A_STATEMENT[dialect.name] // len(names), 1) * len(names)
    batches = (tuple(values[first : first + step]) for first in range(0, len(values), step))
    for length, alike in groupby(batches, len):
        statement = start + ", ".join([marks] * (length // len(names))) + end
        connection.exec_driver_sql(statement, list(alike))


def _converter(kind: TypeEngine[Any], dialect: Dialect) -> Callable[[Any], Any] | None:
    if isinstance(kind, LargeBinary):
        # SQLite's driver first looks for an adapter for each `bytes`, which takes far longer.
        return bytearray
    return kind.dialect_impl(dialect).bind_processor(dialect)


def fetch_rows(session: Session, statement: Select[*tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Return plain tuples, straight from the driver if no column needs converting."""
    types = (column.type for column in statement.selected_columns)
    with session.connection().execute(statement) as result:
        if all(isinstance(each, String | Integer | Float) for each in types):
            return list(result.cursor.fetchall())
        return list(map(tuple, result))


def note_growth(table: Any, added_rows: int) -> None:
    """Renew PostgreSQL's statistics after a large load, or a run's every part scans the table."""
    if added_rows >= _LARGE_LOAD_ROWS and engine().dialect.name == "postgresql":
        with suppress(OperationalError), writing() as session:
            name = engine().dialect.identifier_preparer.quote(table.name)
            session.connection().exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {name}")
