from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, now


class Batch(Base):
    """One import's blocks. `selling` and `figures` describe the whole series as of its version.

    Blocks name a store by its place in `stores`. Each version only adds to that list, so the
    latest one's serves for all.
    """

    __tablename__ = "series_batches"
    __table_args__ = (UniqueConstraint("series", "version"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    series: Mapped[str]
    version: Mapped[int | None]
    selling: Mapped[list[Any]] = mapped_column(default=list, deferred=True)
    figures: Mapped[int] = mapped_column(BigInteger, default=0)
    stores: Mapped[list[Any]] = mapped_column(default=list, deferred=True)
    tidied: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)


class Block(Base):
    """All figures of a SKU in a quarter. It hides that SKU and quarter in earlier versions.

    A block of no figures marks a deletion.
    """

    __tablename__ = "series_blocks"
    __table_args__ = (Index(None, "sku", "quarter"),)

    batch_id: Mapped[int] = mapped_column(
        ForeignKey(Batch.id, ondelete="CASCADE"), primary_key=True
    )
    sku: Mapped[str] = mapped_column(primary_key=True)
    quarter: Mapped[int] = mapped_column(primary_key=True)
    figures: Mapped[int]
    data: Mapped[bytes]
