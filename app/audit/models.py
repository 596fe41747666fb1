from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, now


class Change(Base):
    """`author` is a name, not a reference, so that the record outlives the account."""

    __tablename__ = "changes"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    author: Mapped[str]
    subject: Mapped[str]
    detail: Mapped[str]


class Receipt(Base):
    """Proof that a request took effect: what it `made`, or for a form, the page that followed."""

    __tablename__ = "receipts"

    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[str]
    attempt: Mapped[str]
    made: Mapped[Any] = mapped_column(JSON, nullable=True)
    next_page: Mapped[str | None]
    job_id: Mapped[int | None] = mapped_column(
        ForeignKey("jobs.id", ondelete="CASCADE"), index=True
    )
    at: Mapped[datetime] = mapped_column(default=now, index=True)
