import datetime as dt
from datetime import datetime
from typing import Any

from sqlalchemy import Double, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, Json
from app.jobs.models import Job

STRETCHES = "stretches"
"""The only index of a table that is not in rows: where each SKU's rows or each part's lie."""


class _OfResult:
    job_id: Mapped[int] = mapped_column(
        ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True, sort_order=-2
    )
    table_name: Mapped[str] = mapped_column(primary_key=True, sort_order=-1)


class StoredTable(_OfResult, Base):
    """A result table's layout. Each run keeps its own, so it opens whole in later releases.

    A table has an `order`, which may be empty, if it is stored by columns. If it has none and is
    not `in_blocks`, it is in rows.
    """

    __tablename__ = "result_tables"

    position: Mapped[int]
    label: Mapped[str]
    columns: Mapped[list[Any]]
    in_blocks: Mapped[bool]
    rows: Mapped[int]
    order: Mapped[list[Any] | None]


class ResultRow(_OfResult, Base):
    """A row as 0.1.0 stored it. `cells` is an array in the order of the table's columns."""

    __tablename__ = "result_rows"
    __table_args__ = (Index(None, "job_id", "table_name", "sku"),)

    position: Mapped[int] = mapped_column(primary_key=True)
    sku: Mapped[str | None]
    cells: Mapped[list[Any]] = mapped_column(Json)


class ResultBlock(_OfResult, Base):
    """One column of one part's rows, or for a table in blocks, all columns of some of them."""

    __tablename__ = "result_blocks"

    part: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class ResultIndex(_OfResult, Base):
    """A table's `STRETCHES`, or for one in rows, the ranks of the column `name`."""

    __tablename__ = "result_indexes"

    name: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class Finding(Base):
    """What the last ship-pack run of a month to cost a SKU found. `month` is its first day."""

    __tablename__ = "findings"

    sku: Mapped[str] = mapped_column(primary_key=True)
    month: Mapped[dt.date] = mapped_column(primary_key=True)
    run_id: Mapped[int]
    current_pack: Mapped[int]
    saving: Mapped[float] = mapped_column(Double)


class CountedRun(Base):
    """A ship-pack run that finished, and the departments whose SKUs it costed."""

    __tablename__ = "counted_runs"

    id: Mapped[int] = mapped_column(primary_key=True)
    month: Mapped[dt.date]
    departments: Mapped[list[Any]]


class DemandModel(Base):
    """A pooled model of demand, under the fingerprint of all that it was fitted from."""

    __tablename__ = "demand_models"

    key: Mapped[str] = mapped_column(primary_key=True)
    used_at: Mapped[datetime]
    data: Mapped[bytes]
