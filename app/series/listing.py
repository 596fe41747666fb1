"""A series as rows, by SKU and date, for pages, the API and export."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.audit.query_cache import tally
from app.base.actor import current_actor
from app.catalog.access import visible
from app.database.paging import Query
from app.series import versions
from app.series.codec import unpack
from app.series.models import Block
from packwise.base.columns import Row
from packwise.base.errors import invalid
from packwise.retail.days import date_of
from packwise.retail.fields import TableDefinition

_SKUS_AT_ONCE = 200


def count(session: Session, table: TableDefinition, query: Query) -> int:
    if _chosen_sku(table, query) or current_actor().departments:
        return tally(session, _blocks(session, table, query, func.sum(Block.figures)))[0] or 0
    batch = versions.latest(session, table.name)
    return batch.figures if batch else 0


def stream(session: Session, table: TableDefinition, query: Query) -> Iterator[Row]:
    index = _blocks(session, table, query, Block.sku, Block.quarter, Block.batch_id, Block.figures)
    loaded = versions.latest(session, table.name)
    entries = _in_order(session, index, _chosen_sku(table, query)) if loaded else iter([])
    return islice(_rows(session, table, entries, query.offset), query.limit)


def _in_order(session: Session, index: Select[*tuple[Any, ...]], only_sku: str) -> Iterator[Any]:
    """Go through a few SKUs at a time, so that a first page does not sort every block."""
    codes = select(Block.sku).distinct().order_by(Block.sku).limit(_SKUS_AT_ONCE)
    skus = [only_sku] if only_sku else session.scalars(codes).all()
    while skus:
        theirs = index.where(Block.sku.in_(skus)).order_by(Block.sku, Block.quarter)
        yield from session.execute(theirs).all()
        skus = [] if only_sku else session.scalars(codes.where(Block.sku > skus[-1])).all()


def _rows(
    session: Session, table: TableDefinition, entries: Iterator[Any], to_skip: int
) -> Iterator[Row]:
    stores = pa.array(versions.store_codes(session, table.name), pa.string())
    for sku, quarter, batch_id, size in entries:
        if to_skip >= size:
            to_skip -= size
            continue
        data = select(Block.data).filter_by(batch_id=batch_id, sku=sku, quarter=quarter)
        figures = unpack(session.scalars(data).one()).table(stores)
        figures = figures.sort_by([("day", "ascending"), ("store", "ascending")])
        for figure in figures[to_skip:].to_pylist():
            figure["sku"], figure["date"] = sku, date_of(figure["day"])
            figure["grain"] = "week" if figure["weekly"] else "day"
            figure[table.figure] = figure["units"]
            yield {name: figure.get(name) for name in table.by_name}
        to_skip = 0


def _blocks(
    session: Session, table: TableDefinition, query: Query, *columns: Any
) -> Select[*tuple[Any, ...]]:
    sku, version = _chosen_sku(table, query), versions.current_version(session, table.name)
    found = versions.visible_blocks(table.name, version, *columns, skus=[sku] if sku else None)
    return found.where(visible(Block.sku))


def _chosen_sku(table: TableDefinition, query: Query) -> str:
    if query.sort or set(query.filters) - {"sku"}:
        raise invalid(
            f"Figures of {table.name} are listed by SKU and date, and filtered by SKU only."
        )
    return query.filters.get("sku") or query.search.strip()
