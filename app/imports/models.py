from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, now


class Upload(Base):
    """A file on its way in. It waits in the database, where a worker anywhere can read it."""

    __tablename__ = "uploads"

    id: Mapped[str] = mapped_column(primary_key=True)
    filename: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)


class UploadChunk(Base):
    __tablename__ = "upload_chunks"

    upload_id: Mapped[str] = mapped_column(
        ForeignKey(Upload.id, ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class ImportDetail(Base):
    """Compressed text: the import's "faults", or under a table's name the keys that it added."""

    __tablename__ = "import_details"

    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class RememberedMapping(Base):
    """The options last confirmed for a table and a set of headers, which `signature` stands for."""

    __tablename__ = "import_mappings"

    signature: Mapped[str] = mapped_column(primary_key=True)
    options: Mapped[dict[str, Any]]
