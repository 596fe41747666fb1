"""The engine, and transactions for reading and for writing."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.orm import Session

from app.config import config
from app.database.migrate import migrate
from app.errors import PackwiseError

_BUSY_SECONDS = 120


@cache
def engine() -> Engine:
    """Connect to the configured database, and bring its schema up to date."""
    url = _configured_url()
    created = connect(url)
    try:
        migrate(created)
    except DBAPIError as error:
        raise PackwiseError(f"Cannot open the database {url}: {error.orig}") from None
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=partial(created.dispose, close=False))
    return created


def connect(url: URL) -> Engine:
    """Return an engine for `url` without touching its schema."""
    is_sqlite = url.get_backend_name() == "sqlite"
    created = create_engine(
        url,
        connect_args={"timeout": _BUSY_SECONDS} if is_sqlite else {"connect_timeout": 10},
        json_serializer=partial(json.dumps, allow_nan=False, separators=(",", ":")),
        pool_pre_ping=not is_sqlite,
        max_overflow=50,
    )
    if is_sqlite:
        event.listen(created, "connect", _prepare_sqlite)
        event.listen(created, "begin", _begin_sqlite)
    return created


@contextmanager
def reading() -> Iterator[Session]:
    """Open a session that sees one unchanging state of the database and blocks no writer."""
    source = engine()
    if source.dialect.name == "postgresql":
        source = source.execution_options(isolation_level="REPEATABLE READ")
    with Session(source) as session:
        yield session


@contextmanager
def writing() -> Iterator[Session]:
    """Open a session that commits on success. Keep it short: SQLite has one writer at a time."""
    source = engine().execution_options(writing=True)
    with Session(source, expire_on_commit=False) as session, session.begin():
        yield session


def insert(table: Any) -> postgresql.Insert | sqlite.Insert:
    """Return an INSERT that has the `on_conflict_…` methods."""
    return sqlite.insert(table) if engine().dialect.name == "sqlite" else postgresql.insert(table)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Let readers and a writer share the file."""
    # Processes that create the file together get "locked" here at once, whatever the timeout.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not attempts_left or error.sqlite_errorname != "SQLITE_BUSY":
                raise
            time.sleep(0.1)


def _configured_url() -> URL:
    if not config().database_url:
        return URL.create("sqlite", database=str(config().home / "packwise.db"))
    try:
        url = make_url(config().database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise PackwiseError("PACKWISE_DATABASE_URL must start with postgresql:// or sqlite:///")
    return url


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    # Only a new file takes this up. Blocks are written a quarter faster than in pages of 4 kB.
    connection.execute("PRAGMA page_size = 16384")
    _use_write_ahead_log(connection)
    connection.execute("PRAGMA synchronous = NORMAL")
    connection.execute("PRAGMA foreign_keys = ON")
    # SQLite's own lower() knows only ASCII, so a search for "é" would miss "É".
    connection.create_function("lower", 1, lambda text: text and str(text).lower())


def _begin_sqlite(connection: Connection) -> None:
    # A transaction that reads first and then writes fails at once if another has written since.
    writes = connection.get_execution_options().get("writing")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
