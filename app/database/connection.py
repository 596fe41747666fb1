"""The engine, and transactions for reading and for writing."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from typing import Any
from weakref import WeakSet

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from app.base.config import config
from app.base.urls import without_passwords
from app.database import space
from app.database.migrate import migrate
from packwise.base.errors import PackwiseError

_BUSY_SECONDS = 120
# Behind PgBouncer, the next transaction may run on a connection that lacks a prepared statement.
_POSTGRESQL_OPTIONS = {"connect_timeout": 10, "client_encoding": "utf8", "prepare_threshold": None}


@cache
def engine() -> Engine:
    """Connect to the configured database, and bring its schema up to date."""
    url = _configured_url()
    created = connect(url)
    try:
        _require_utf8(created)
        if migrate(created):
            with suppress(sqlite3.OperationalError):
                space.make_shrinkable(created)
    except DBAPIError as error:
        raise PackwiseError(
            f"Cannot open the database {url.database}: {without_passwords(str(error.orig))}"
        ) from None
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=partial(created.dispose, close=False))
    return created


def connect(url: URL, shared: bool = True) -> Engine:
    """Return an engine for `url` without touching its schema.

    A SQLite file that is not `shared` is whole in itself after a commit, but not crash-proof.
    """
    is_sqlite = url.get_backend_name() == "sqlite"
    created = create_engine(
        url,
        connect_args={"timeout": _BUSY_SECONDS} if is_sqlite else _POSTGRESQL_OPTIONS,
        json_serializer=partial(json.dumps, allow_nan=False, separators=(",", ":")),
        pool_pre_ping=not is_sqlite,
        # Code that holds one connection and waits for another could deadlock, so none waits.
        # The server bounds their number by the requests that it admits.
        pool_size=12,
        max_overflow=-1,
    )
    event.listen(created, "after_cursor_execute", _note_cursor)
    event.listen(created, "rollback", _close_cursors)
    event.listen(created, "commit", _close_cursors)
    if is_sqlite:
        event.listen(created, "connect", _prepare_sqlite)
        event.listen(created, "begin", _begin_sqlite)
        event.listen(created, "connect", _use_write_ahead_log if shared else _use_no_side_file)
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
def writing(wait: bool = True) -> Iterator[Session]:
    """Open a session that commits on success. Keep it short: SQLite has one writer at a time.

    Unless it may `wait` for another writer, it fails at once.
    """
    source = engine().execution_options(writing=True, wait=wait)
    with Session(source, expire_on_commit=False) as session, session.begin():
        yield session


def insert(table: Any) -> postgresql.Insert | sqlite.Insert:
    """Return an INSERT that has the `on_conflict_…` methods."""
    return sqlite.insert(table) if engine().dialect.name == "sqlite" else postgresql.insert(table)


def lock(session: Session, name: str) -> None:
    """Make transactions that lock the same name take turns, as SQLite's writers always do."""
    if session.connection().dialect.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"packwise {name}"))))


def _use_write_ahead_log(connection: sqlite3.Connection, _record: object) -> None:
    """Let readers and a writer share the file."""
    # Processes that create the file together get "locked" here at once, whatever the timeout.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if not attempts_left or error.sqlite_errorname != "SQLITE_BUSY":
                raise
            time.sleep(0.1)
    connection.execute("PRAGMA synchronous = NORMAL")


def _use_no_side_file(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA journal_mode = MEMORY")


def _configured_url() -> URL:
    if not config().database_url:
        return URL.create("sqlite", database=str(config().home / "packwise.db"))
    url = make_url(config().database_url)
    return url if url.get_backend_name() == "sqlite" else url.set(drivername="postgresql+psycopg")


def _require_utf8(database: Engine) -> None:
    if database.dialect.name == "postgresql":
        with database.connect() as connection:
            encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            raise PackwiseError(
                f"The database {database.url.database} has the encoding {encoding}, and Packwise "
                "needs UTF8 to store every name. Make one with `createdb --encoding UTF8 "
                "--template template0 NAME`, and move any data into it with pg_dump."
            )


def _note_cursor(connection: Connection, cursor: Any, *_others: Any) -> None:
    connection.info.setdefault("cursors", WeakSet()).add(cursor)


def _close_cursors(connection: Connection) -> None:
    """No cursor may outlive its transaction.

    On SQLite a half-read one would hold the connection's next user to an old snapshot. And the
    thread that collects it as garbage waits for that user, who may be waiting for it to commit.
    """
    if not connection.invalidated:
        for cursor in list(connection.info.pop("cursors", ())):
            with suppress(connection.dialect.loaded_dbapi.Error):
                cursor.close()


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    # Only a new file takes this up. Blocks are written a quarter faster than in pages of 4 kB.
    connection.execute("PRAGMA page_size = 16384")
    # Deleting on a full disk must not first need room for a page of zeros in place of each.
    connection.execute("PRAGMA secure_delete = FAST")
    connection.execute("PRAGMA foreign_keys = ON")
    # SQLite's own lower() knows only ASCII, so a search for "é" would miss "É".
    connection.create_function("lower", 1, lambda text: text and str(text).lower())


def _begin_sqlite(connection: Connection) -> None:
    # A transaction that reads first and then writes fails at once if another has written since.
    options = connection.get_execution_options()
    if options.get("wait", True):
        connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("writing") else "BEGIN")
        return
    with closing(connection.connection.cursor()) as driver:
        driver.execute("PRAGMA busy_timeout = 0")
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        finally:
            driver.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000}")
