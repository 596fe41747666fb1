"""Keeping uploaded files until a job has loaded them."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.base.errors import DiskFullError
from app.database import engine, now, reading, space, writing
from app.imports.formats.archives import format_of_start
from app.imports.models import Upload, UploadChunk
from app.jobs.models import ACTIVE, Job
from packwise.base.errors import NotFoundError

_CHUNK_BYTES = 4 * 2**20
_LOG_BYTES = 24 * 2**20
_KEPT_UNCONFIRMED, _KEPT_FAILED = timedelta(days=2), timedelta(hours=1)


def save(file: BinaryIO, filename: str | None) -> Upload:
    """Store a file in short transactions."""
    name = "".join(char for char in filename or "upload" if char.isprintable())[-200:]
    upload = Upload(id=secrets.token_hex(16), filename=name)
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    expire()
    with writing() as session:
        session.add(upload)
    with removed_on_failure(upload):
        for number, data in enumerate(iter(lambda: file.read(_CHUNK_BYTES), b"")):
            # On a disk that it had filled, SQLite could not even delete the upload again.
            if space.free_bytes(engine()) < size - number * _CHUNK_BYTES + min(size, _LOG_BYTES):
                raise DiskFullError("this upload")
            with writing() as session:
                session.add(UploadChunk(upload_id=upload.id, number=number, data=data))
    return upload


@contextmanager
def removed_on_failure(upload: Upload) -> Iterator[None]:
    try:
        yield
    except BaseException:
        with suppress(OperationalError), writing() as session:
            remove(session, upload.id)
        raise


def in_use(session: Session) -> list[str]:
    """Return the uploads of the imports that are waiting or running."""
    active = select(Job.context).where(Job.kind == "import", Job.status.in_(ACTIVE))
    return [context["upload"] for context in session.scalars(active)]


def expire() -> None:
    """Drop the uploads that no import needs, and that nobody is likely to come back to."""
    with reading() as session:
        unwanted = _unwanted(session)
    if unwanted:
        with writing() as session:
            session.execute(delete(Upload).where(Upload.id.in_(_unwanted(session))))


def _unwanted(session: Session) -> list[str]:
    created = dict(session.execute(select(Upload.id, Upload.created_at)).all())
    if not created:
        return []
    ends = {upload_id: moment + _KEPT_UNCONFIRMED for upload_id, moment in created.items()}
    ended = select(Job).where(Job.kind == "import", Job.finished_at >= min(created.values()))
    for job in session.scalars(ended.order_by(Job.finished_at)):
        if job.finished_at and (upload_id := job.context.get("upload")) in ends:
            # Only the pages, whose imports have a signature, can read a file again another way.
            in_browser = job.context.get("signature") is not None
            kept = _KEPT_UNCONFIRMED if job.status == "done" else _KEPT_FAILED * in_browser
            ends[upload_id] = job.finished_at + kept
    needed = in_use(session)
    return [
        upload_id for upload_id, end in ends.items() if end <= now() and upload_id not in needed
    ]


def find(upload_id: str) -> Upload:
    with reading() as session:
        if upload := session.get(Upload, upload_id):
            return upload
    raise NotFoundError("That upload was already loaded or has expired. Upload the file again.")


def remove(session: Session, upload_id: str) -> None:
    session.execute(delete(Upload).where(Upload.id == upload_id))


@contextmanager
def as_file(upload: Upload, start_only: bool = False) -> Iterator[Path]:
    """Write the upload to a temporary file. Only plain text can be cut to its start."""
    chunks = select(UploadChunk.data).filter_by(upload_id=upload.id).order_by(UploadChunk.number)
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        path = Path(folder) / "upload"
        with path.open("wb") as file, reading() as session:
            file.write(start := session.scalar(chunks.limit(1)) or b"")
            if not (start_only and format_of_start(start) == "text"):
                file.writelines(session.scalars(chunks.offset(1).execution_options(yield_per=1)))
        yield path
