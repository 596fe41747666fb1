from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, Json
from app.jobs.models import Job

STRETCHES = "stretches"
"""The name of the only index of a table in blocks."""


class _OfResult:
    job_id: Mapped[int] = mapped_column(
        ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True, sort_order=-2
    )
    table_name: Mapped[str] = mapped_column(primary_key=True, sort_order=-1)


class StoredTable(_OfResult, Base):
    """A result table's layout. Each run keeps its own, so it opens whole in later releases."""

    __tablename__ = "result_tables"

    position: Mapped[int]
    label: Mapped[str]
    columns: Mapped[list[Any]]
    in_blocks: Mapped[bool]
    rows: Mapped[int]


class ResultRow(_OfResult, Base):
    """`cells` is an array in the order of the table's columns."""

    __tablename__ = "result_rows"
    __table_args__ = (Index(None, "job_id", "table_name", "sku"),)

    position: Mapped[int] = mapped_column(primary_key=True)
    sku: Mapped[str | None]
    cells: Mapped[list[Any]] = mapped_column(Json)


class ResultBlock(_OfResult, Base):
    """Some of the rows that one part made, of a table too long to keep row by row."""

    __tablename__ = "result_blocks"

    part: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class ResultIndex(_OfResult, Base):
    """The ranks of the column `name`, or for a table in blocks, where each SKU's rows lie."""

    __tablename__ = "result_indexes"

    name: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]
