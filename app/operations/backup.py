"""Whole copies. A backup is a SQLite database, whichever database it was taken from.

An old backup is therefore brought up to date by the same migrations as an installation.
"""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, ColumnElement, Connection, Table, func, inspect, select, text, true
from sqlalchemy.exc import DatabaseError

from app.audit.trail import record
from app.base.disk import as_full_disk, replacing
from app.base.errors import ConflictError
from app.database import engine, reading, writing
from app.database.connection import connect
from app.database.migrate import migrate
from app.database.schema import metadata
from app.imports import uploads
from app.imports.models import Upload, UploadChunk
from app.jobs.models import Turn
from app.levels.models import Application
from app.operations.restored_access import Access
from packwise.base.errors import PackwiseError

# These describe running processes and open doors, not the user's work.
_TRANSIENT = ("heartbeats", "passes", "password_attempts")
_TABLES = [table for table in metadata.sorted_tables if table.name not in _TRANSIENT]


def back_up(path: Path) -> None:
    """Copy the database as of one moment, while it stays in use. `path` is never half-written."""
    if (path.exists() and not path.is_file()) or not path.absolute().parent.is_dir():
        raise PackwiseError(f"Cannot write {path}: name a file in a folder that exists.")
    if path.resolve() == Path(engine().url.database or "").resolve():
        raise PackwiseError(f"{path} is the database itself. Name another file.")
    with replacing(path, mode=0o600) as draft:
        with _opened(draft) as target, reading() as source:
            needed = uploads.in_use(source)
            only = {
                "uploads": Upload.id.in_(needed),
                "upload_chunks": UploadChunk.upload_id.in_(needed),
                "turns": Turn.job_id.is_not(None),
            }
            _copy(source.connection(), target, only)
        if not _is_backup(draft):
            raise PackwiseError(f"The copy did not read back whole, so {path} is left as it was.")


def restore(path: Path, replace: bool) -> list[str]:
    """Load a backup in one transaction: into an empty installation, unless `replace`.

    Return notes on who has access afterwards.
    """
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "backup"))
        if not _is_backup(copy):
            raise PackwiseError(f"{path} is damaged, or is not a Packwise backup.")
        with _opened(copy) as source, writing() as session:
            target = session.connection()
            if not replace and any(target.execute(select(t).limit(1)).first() for t in _TABLES):
                raise ConflictError(
                    "This installation already holds data. Add --replace to overwrite all of it."
                )
            before = Access.of(session)
            for table in reversed(metadata.sorted_tables):
                target.execute(table.delete())
            _copy(source, target, {})
            _pass_applied_runs(target)
            record(session, "data", f"Restored everything from {path.name}")
            return before.carry_over(session)


@contextmanager
def _opened(path: Path) -> Iterator[Connection]:
    file = connect(URL.create("sqlite", database=str(path)), shared=False)
    try:
        migrate(file)
        with file.begin() as connection:
            yield connection
    finally:
        file.dispose()


def _is_backup(path: Path) -> bool:
    file = connect(URL.create("sqlite", database=str(path)), shared=False)
    try:
        with file.connect() as connection:
            intact = connection.scalar(text("PRAGMA quick_check")) == "ok"
            return intact and {"alembic_version", "skus"} <= set(inspect(file).get_table_names())
    except DatabaseError as error:
        if as_full_disk(error):
            raise
        return False
    finally:
        file.dispose()


def _copy(source: Connection, target: Connection, only: Mapping[str, ColumnElement[bool]]) -> None:
    for table in _TABLES:
        wanted = select(table).where(only.get(table.name, true()))
        rows = source.execute(wanted.execution_options(yield_per=20 if "data" in table.c else 5000))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])
        if target.dialect.name == "postgresql":
            _continue_numbering(target, table)


def _continue_numbering(target: Connection, table: Table) -> None:
    """Numbers never go back: a restore may yet fail, and a sequence is not rolled back."""
    if (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        following = func.greatest(func.max(column) + 1, func.nextval(sequence))
        target.execute(select(func.setval(sequence, following, False)))


def _pass_applied_runs(target: Connection) -> None:
    """Applied levels name their run after it is deleted, so no new job may take its number."""
    last = {"last": target.scalar(select(func.max(Application.run_id))) or 0}
    if target.dialect.name == "postgresql":
        jobs = "pg_get_serial_sequence('jobs', 'id')"
        target.execute(
            text(f"SELECT setval({jobs}, greatest(:last + 1, nextval({jobs})), false)"), last
        )
    elif last["last"]:
        target.execute(
            text("DELETE FROM sqlite_sequence WHERE name = 'jobs' AND seq < :last"), last
        )
        target.execute(
            text(
                "INSERT INTO sqlite_sequence SELECT 'jobs', :last "
                "WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'jobs')"
            ),
            last,
        )
