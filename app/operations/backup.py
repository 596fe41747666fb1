"""Whole copies. A backup is a SQLite database, whichever database it was taken from.

An old backup is therefore brought up to date by the same migrations as an installation.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Table, func, inspect, select, text
from sqlalchemy.exc import DatabaseError

from app.audit.trail import record
from app.database import engine, reading, writing
from app.database.connection import connect
from app.database.migrate import migrate
from app.database.schema import metadata
from app.errors import ConflictError, PackwiseError

# These describe running processes and open doors, not the user's work.
_TRANSIENT = ("presences", "passes", "password_attempts")
_TABLES = [table for table in metadata.sorted_tables if table.name not in _TRANSIENT]


def back_up(path: Path) -> None:
    """Copy the database as of one moment, while it stays in use. `path` is never half-written."""
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise PackwiseError(f"Cannot write {path}: name a file in a folder that exists.")
    if path.resolve() == Path(engine().url.database or "").resolve():
        raise PackwiseError(f"{path} is the database itself. Name another file.")
    with tempfile.TemporaryDirectory(prefix=".packwise-", dir=path.absolute().parent) as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with _opened(draft) as target, reading() as source:
            _copy(source.connection(), target)
        draft.replace(path)


def restore(path: Path, replace: bool) -> None:
    """Load a backup in one transaction: into an empty installation, unless `replace`."""
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "backup"))
        _require_backup(copy, path)
        with _opened(copy) as source, writing() as session:
            target = session.connection()
            if not replace and any(target.execute(select(t).limit(1)).first() for t in _TABLES):
                raise ConflictError(
                    "This installation already holds data. Add --replace to overwrite all of it."
                )
            for table in reversed(metadata.sorted_tables):
                target.execute(table.delete())
            _copy(source, target)
            record(session, "data", f"Restored everything from {path.name}")


@contextmanager
def _opened(path: Path) -> Iterator[Connection]:
    file = connect(URL.create("sqlite", database=str(path)))
    try:
        migrate(file)
        with file.begin() as connection:
            yield connection
    finally:
        file.dispose()


def _require_backup(copy: Path, original: Path) -> None:
    file = connect(URL.create("sqlite", database=str(copy)))
    try:
        with file.connect() as connection:
            intact = connection.scalar(text("PRAGMA quick_check")) == "ok"
            ours = intact and {"alembic_version", "skus"} <= set(inspect(file).get_table_names())
    except DatabaseError:
        ours = False
    finally:
        file.dispose()
    if not ours:
        raise PackwiseError(f"{original} is damaged, or is not a Packwise backup.")


def _copy(source: Connection, target: Connection) -> None:
    for table in _TABLES:
        rows_at_once = 20 if "data" in table.c else 5000
        rows = source.execute(select(table).execution_options(yield_per=rows_at_once))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])
        if target.dialect.name == "postgresql":
            _continue_numbering(target, table)


def _continue_numbering(target: Connection, table: Table) -> None:
    if (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        target.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))
