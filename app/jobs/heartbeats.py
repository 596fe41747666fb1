"""Which services are alive, and whether the holder of a part or a turn still is.

SQLite has one writer at a time, so a long import would silence every heartbeat. There they are
kept in a small file beside the database.
"""

import os
import socket
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from functools import cache

from sqlalchemy import URL, Engine, NullPool, create_engine, delete, event, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session
from sqlalchemy.schema import CreateTable

from app.base.config import config
from app.base.repeating import repeating
from app.database import engine, insert, now
from app.jobs.models import Beater, Heartbeat
from packwise import __version__


def cutoff() -> datetime:
    """Whoever was last heard from before this moment counts as dead."""
    return now() - timedelta(seconds=config().heartbeat_timeout_seconds)


def alive(kind: Beater) -> Sequence[Heartbeat]:
    found = select(Heartbeat).filter_by(kind=kind).where(Heartbeat.seen_at > cutoff())
    with Session(_store()) as session:
        return session.scalars(found.order_by(Heartbeat.host, Heartbeat.pid)).all()


@contextmanager
def beating(kind: Beater, name: str = "") -> Iterator[None]:
    """Give signs of life until leaving, and then take them away.

    A service has no `name`, and shows at once. Most parts and turns end before their first beat.
    """
    key, given = {"kind": kind, "name": name or _process(os.getpid())}, False

    def beat() -> None:
        nonlocal given
        given = True
        facts = {"host": socket.gethostname(), "pid": os.getpid(), "version": __version__}
        facts |= {"sends_mail": bool(config().smtp_url), "seen_at": now()}
        with _store().begin() as store:
            store.execute(delete(Heartbeat).where(Heartbeat.seen_at < now() - timedelta(days=1)))
            row = insert(Heartbeat).values(key | facts)
            store.execute(row.on_conflict_do_update(index_elements=key, set_=facts))

    try:
        with repeating(beat, at_once=not name):
            yield
    finally:
        if given:
            _forget(**key)


def forget_process(pid: int) -> None:
    """Take away the signs of life of a process on this machine that is known to have ended."""
    _forget(host=socket.gethostname(), pid=pid)


def _forget(**which: object) -> None:
    with suppress(OperationalError), _store().begin() as store:
        store.execute(delete(Heartbeat).filter_by(**which))


def _process(pid: int) -> str:
    return f"{pid}@{socket.gethostname()}"


def _store() -> Engine:
    database = engine()
    return _side_file(database.url.database) if database.dialect.name == "sqlite" else database


@cache
def _side_file(database: str) -> Engine:
    file = create_engine(URL.create("sqlite", database=f"{database}-beats"), poolclass=NullPool)
    table = str(
        CreateTable(Heartbeat.metadata.tables["heartbeats"], if_not_exists=True).compile(file)
    )

    @event.listens_for(file, "connect")
    def prepare(connection: sqlite3.Connection, _record: object) -> None:
        # A journal that stays needs no new room, so heartbeats go on when the disk is full.
        connection.execute("PRAGMA journal_mode = PERSIST")
        connection.execute(table)

    return file
