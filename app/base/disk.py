"""Writing files whole, and telling a full disk from other failures."""

import errno
import os
import secrets
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.base.config import config
from app.base.errors import DiskFullError

LEAST_FREE_BYTES = 256 * 2**10
_POSTGRESQL_DISK_FULL = "53100"


def _is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < LEAST_FREE_BYTES


def as_full_disk(error: BaseException, place: object = None) -> DiskFullError | None:
    """Return the error to show if a full disk caused `error`, however libraries have wrapped it.

    `place` names what was being written, if the caller knows.
    """
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, DiskFullError):
            return cause
        if found := _full_place(cause):
            return DiskFullError(place or found)
        cause = cause.__cause__ or cause.__context__
    return None


def _full_place(error: BaseException) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        if _is_full(Path(folder := tempfile.gettempdir())):
            return f"temporary files in {folder} (TMPDIR)"
        return str(error.filename or "the file being written")
    if isinstance(error, sqlite3.Error):
        # With no room for its side files, SQLite reports only that it cannot open or write them.
        code = getattr(error, "sqlite_errorname", "")
        vague = code.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN"))
        return "the database" * (code == "SQLITE_FULL" or (vague and _is_full(config().home)))
    return "the database" * (getattr(error, "sqlstate", "") == _POSTGRESQL_DISK_FULL)


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Yield an empty draft, which takes the place of `path` once it is whole and on the disk."""
    if path.exists() and not path.is_file():
        yield path  # A pipe or a device has nothing to lose.
        return
    target = path.resolve()
    draft = target.with_name(f".packwise-{secrets.token_hex(8)}")
    try:
        draft.touch(mode, exist_ok=False)
        if target.exists():
            draft.chmod(target.stat().st_mode & mode)
        yield draft
        _sync(draft, os.O_RDWR)
        draft.replace(target)
    except Exception as error:
        if isinstance(error, OSError) and error.filename == str(draft):
            error.filename = str(path)
        if full := as_full_disk(error, path):
            raise full from None
        raise
    finally:
        draft.unlink(missing_ok=True)
    with suppress(OSError):  # Windows cannot open a folder.
        _sync(target.parent, os.O_RDONLY)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
