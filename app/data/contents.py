"""Listing and exporting any table, whether it is stored as rows or as blocks."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from app.base.csv_text import csv_chunks
from app.catalog import rows
from app.database.paging import Page, Query
from app.series import listing
from packwise.base.columns import Row
from packwise.retail.fields import TableDefinition


def page(session: Session, table: TableDefinition, query: Query) -> Page:
    return Page(list(_stream(session, table, query)), count(session, table, query))


def count(session: Session, table: TableDefinition, query: Query | None = None) -> int:
    return (listing.count if table.series else rows.count)(session, table, query or Query())


def export(session: Session, table: TableDefinition, query: Query | None = None) -> Iterator[str]:
    """Return the table as CSV that imports back unchanged."""
    return csv_chunks(list(table.by_name), _stream(session, table, query or Query()), keyed=True)


def _stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    return (listing.stream if table.series else rows.stream)(session, table, query)
