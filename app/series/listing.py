"""A series as rows, by SKU and date, for pages, the API and export."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.catalog.definition import TableDefinition
from app.errors import invalid
from app.paging import Query, Row, window_of_blocks
from app.series.layout import date_of
from app.series.models import Block
from app.series.packing import unpack
from app.series.versions import current_version, visible_blocks


def count(session: Session, table: TableDefinition, query: Query) -> int:
    return sum(block.figures for block in _index(session, table, query))


def stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    return _rows(session, table, _index(session, table, query), query)


def _rows(
    session: Session, table: TableDefinition, index: Sequence[Any], query: Query
) -> Iterator[Row]:
    for position, start, stop in window_of_blocks([block.figures for block in index], query):
        block = index[position]
        data = session.scalars(
            select(Block.data).filter_by(
                batch_id=block.batch_id, sku=block.sku, quarter=block.quarter
            )
        ).one()
        figures = unpack(data).table().sort_by([("day", "ascending"), ("store", "ascending")])
        for figure in figures[start:stop].to_pylist():
            figure["sku"], figure["date"] = block.sku, date_of(figure["day"])
            figure["grain"] = "week" if figure["weekly"] else "day"
            yield {name: figure.get(name) for name in table.by_name}


def _index(session: Session, table: TableDefinition, query: Query) -> Sequence[Any]:
    if query.sort or set(query.filters) - {"sku"}:
        raise invalid(f"{table.label} are listed by SKU and date, and filtered by SKU only.")
    sku = query.filters.get("sku") or query.search.strip()
    statement = visible_blocks(
        table.name,
        current_version(session, table.name),
        *(Block.sku, Block.quarter, Block.batch_id, Block.figures),
        skus=[sku] if sku else None,
    )
    return sorted(session.execute(statement.where(visible(Block.sku))), key=tuple)
