"""A level is an applied one while it equals its value in `APPLIED`, and otherwise a loaded one.

So nothing else that writes to the listings needs to know of these tables.
"""

from datetime import datetime
from typing import Any

from sqlalchemy import Boolean, Column, Double, ForeignKeyConstraint, Integer, Table, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.base.actor import current_actor
from app.catalog.models import SQL_TABLES
from app.database import Base, now

LEVELS = ("reorder_point", "order_up_to", "first_shipment")
UNDO_DEPTH = 5


class Application(Base):
    """One applying of a run's levels, or one undoing. It outlives the run.

    `departments` are those of the SKUs that it touched, and `run_departments` the run's limit.
    """

    __tablename__ = "applications"

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(index=True)
    study: Mapped[str]
    run_name: Mapped[str]
    run_departments: Mapped[list[Any]]
    undoing: Mapped[bool] = mapped_column(default=False)
    departments: Mapped[list[Any]] = mapped_column(default=list)
    author: Mapped[str] = mapped_column(default=lambda: current_actor().name)
    at: Mapped[datetime] = mapped_column(default=now)


def _of_listings(name: str, *columns: Column[Any]) -> Table:
    key = SQL_TABLES["listings"].primary_key.columns
    return Table(
        name,
        Base.metadata,
        *(Column(each.name, Text, primary_key=True) for each in key),
        *columns,
        ForeignKeyConstraint(key.keys(), list(key), ondelete="CASCADE"),
        sqlite_with_rowid=False,
    )


APPLIED = _of_listings(
    "applied_levels",
    Column("slot", Integer, nullable=False),
    Column("application_id", Integer, nullable=False),
    *(Column(name, Double) for name in LEVELS),
)
"""What the latest application wrote in a listing, with any applied level that it left standing."""

REPLACED = _of_listings(
    "replaced_levels",
    Column("slot", Integer, primary_key=True),
    Column("application_id", Integer, nullable=False),
    Column("added", Boolean, nullable=False),
    *(Column(name, Double) for name in LEVELS),
    Column("earlier_application_id", Integer),
    *(Column(f"earlier_{name}", Double) for name in LEVELS),
)
"""What an application found: the listing's levels, and as `earlier_…` its row in `APPLIED`.

A listing's applications take its `UNDO_DEPTH` slots in turn, each in place of the oldest.
"""
