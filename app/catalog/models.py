"""A SQL table for each definition that is not a series."""

from datetime import date
from typing import Any

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Integer, Table, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base
from packwise.retail.fields import Field, TableDefinition
from packwise.retail.tables import TABLES

_SQL_TYPES: dict[type, Any] = {str: Text, float: Double, int: Integer, bool: Boolean, date: Date}


def _column(table: TableDefinition, field: Field) -> Column[Any]:
    # The empty code is in no table, so a key that may hold it has no foreign key.
    # Nor has a link within one table, whose rows are stored and copied in any order.
    if field.refers_to in ("", table.name) or field.empty_means_all:
        return Column(field.name, _SQL_TYPES[field.kind.python_type], primary_key=field.key)
    target = f"{field.refers_to}.{TABLES[field.refers_to].keys[0]}"
    reference = ForeignKey(target, ondelete="CASCADE" if field.key else "SET NULL")
    return Column(field.name, _SQL_TYPES[field.kind.python_type], reference, primary_key=field.key)


# Without row ids, SQLite keeps the rows in order of key, and reads a range of them in one pass.
SQL_TABLES = {
    table.name: Table(
        table.name,
        Base.metadata,
        *(_column(table, field) for field in table.fields),
        sqlite_with_rowid=False,
    )
    for table in TABLES.values()
    if not table.series
}


class DeletedSku(Base):
    """A SKU as it was when deleted, and the last job and decision that can be about it."""

    __tablename__ = "deleted_skus"

    id: Mapped[int] = mapped_column(primary_key=True)
    sku: Mapped[str] = mapped_column(index=True)
    department: Mapped[str | None]
    last_job_id: Mapped[int]
    last_decision_id: Mapped[int]
