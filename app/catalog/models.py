"""A SQL table for each definition that is not a series."""

from typing import Any

from sqlalchemy import Column, ForeignKey, Table
from sqlalchemy.orm import Mapped, mapped_column

from app.catalog.definition import Field
from app.catalog.tables import TABLES
from app.database import Base


def _column(field: Field) -> Column[Any]:
    if not field.refers_to:
        return Column(field.name, field.kind.sql_type, primary_key=field.key)
    target = f"{field.refers_to}.{TABLES[field.refers_to].keys[0]}"
    reference = ForeignKey(target, ondelete="CASCADE" if field.key else "SET NULL")
    return Column(field.name, field.kind.sql_type, reference, primary_key=field.key)


# Without row ids, SQLite keeps the rows in order of key, and reads a range of them in one pass.
SQL_TABLES = {
    table.name: Table(
        table.name, Base.metadata, *map(_column, table.fields), sqlite_with_rowid=False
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
