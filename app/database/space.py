"""The room that a SQLite database has, and giving back that of deleted data."""

import math
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Engine

_INCREMENTAL = 2
_PAGES_AT_ONCE, _PAGES_KEPT = 256, 16


def free_bytes(database: Engine) -> float:
    """PostgreSQL's disk is out of sight, and counts as endless."""
    if database.dialect.name != "sqlite":
        return math.inf
    return shutil.disk_usage(Path(database.url.database or "").parent).free


def make_shrinkable(database: Engine) -> None:
    """Rewrite a SQLite file, if that was never done, so that it can shrink while in use."""
    if database.dialect.name == "sqlite":
        with _opened(database, wait_seconds=30) as file:
            if _pragma(file, "auto_vacuum") != _INCREMENTAL:
                file.executescript(f"PRAGMA auto_vacuum = {_INCREMENTAL}; VACUUM")


def shrink(database: Engine) -> None:
    """Cut a SQLite file and its log down to what they hold, unless others are busy with them."""
    if database.dialect.name == "sqlite":
        with suppress(sqlite3.OperationalError), _opened(database, wait_seconds=0) as file:
            _pragma(file, "wal_checkpoint(TRUNCATE)")
            if _pragma(file, "auto_vacuum") == _INCREMENTAL:
                for _ in range(_PAGES_KEPT, _pragma(file, "freelist_count"), _PAGES_AT_ONCE):
                    file.executescript(f"PRAGMA incremental_vacuum({_PAGES_AT_ONCE})")
                    _pragma(file, "wal_checkpoint(TRUNCATE)")


@contextmanager
def _opened(database: Engine, wait_seconds: float) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(database.url.database or "", wait_seconds)) as file:
        file.execute("PRAGMA synchronous = NORMAL")
        yield file


def _pragma(file: sqlite3.Connection, name: str) -> int:
    return file.execute(f"PRAGMA {name}").fetchall()[0][0]
