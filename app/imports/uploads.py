"""Keeping uploaded files until a job has loaded them."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.database import now, reading, writing
from app.errors import NotFoundError
from app.imports.formats.archives import format_of_start
from app.imports.models import Upload, UploadChunk

_CHUNK_BYTES = 4 * 2**20
_KEPT_FOR = timedelta(days=2)


def save(file: BinaryIO, filename: str | None) -> Upload:
    """Store a file in short transactions, and drop uploads that were left unused."""
    name = "".join(char for char in filename or "upload" if char.isprintable())[-200:]
    upload = Upload(id=secrets.token_hex(16), filename=name)
    with writing() as session:
        session.execute(delete(Upload).where(Upload.created_at < now() - _KEPT_FOR))
        session.add(upload)
    for number, data in enumerate(iter(lambda: file.read(_CHUNK_BYTES), b"")):
        with writing() as session:
            session.add(UploadChunk(upload_id=upload.id, number=number, data=data))
    return upload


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
