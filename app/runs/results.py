"""Reading a finished run. Pages, the API, downloads and the command line all read through here."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.errors import ConflictError
from app.database import blocks
from app.database.paging import ALL, Page, Query
from app.jobs.models import Job
from app.runs.indexes import Positions
from app.runs.models import STRETCHES, ResultBlock, StoredTable
from app.runs.readers import InColumns, InRows, Reader, stored_index
from packwise.base.columns import Column, Row
from packwise.base.errors import NotFoundError, invalid, suggestion
from packwise.studies.tables import ResultTable, end_to_end

_ROWS_AT_ONCE = 2000


class Results:
    whole = True
    _own_skus: pa.Array | None = None

    def __init__(self, session: Session, run: Job) -> None:
        if run.status != "done":
            raise ConflictError(f"Run {run.id} is {run.status}, so it has no results.")
        self.session, self.run = session, run
        self.summary: dict[str, Any] = run.summary or {}
        self.headline = run.headline or ""
        self.warnings: list[str] = run.warnings
        self.currency: str = run.context["costs"]["currency"]
        self._shown: dict[str, Positions] = {}
        self._readers: dict[str, Reader] = {}

    @cached_property
    def _stored(self) -> dict[str, StoredTable]:
        found = select(StoredTable).filter_by(job_id=self.run.id).order_by(StoredTable.position)
        return {each.table_name: each for each in self.session.scalars(found)}

    @cached_property
    def _all_tables(self) -> dict[str, ResultTable]:
        return {
            name: ResultTable(
                name,
                each.label,
                [Column(**column) for column in each.columns],
                each.in_blocks,
                order=each.order or (),
            )
            for name, each in self._stored.items()
        }

    @property
    def tables(self) -> dict[str, ResultTable]:
        return self._all_tables

    def table(self, name: str) -> ResultTable:
        if name not in self.tables:
            raise NotFoundError(f'This run has no table "{name}". {suggestion(name, self.tables)}')
        return self.tables[name]

    def page(self, name: str, query: Query) -> Page:
        total, rows = self._find(name, query)
        return Page(list(rows), total)

    def count(self, name: str, query: Query = ALL) -> int:
        if self.whole and not query.search and not query.filters:
            return self._stored[self.table(name).name].rows
        return self._find(name, query)[0]

    def rows(self, name: str, query: Query = ALL) -> Iterator[Row]:
        """Return rows as JSON would hold them: dates are ISO text, and missing values None."""
        return self._find(name, query)[1]

    def distinct(self, name: str, column: str) -> list[str]:
        """Return the different values of a text column, in order."""
        return self.reader(name).index.distinct(self._positions(name), column)

    def reader(self, name: str) -> Reader:
        """Return the reader of a table that is not in blocks. It hides no row from anyone."""
        if name not in self._readers:
            table, stored = self._all_tables[name], self._stored[name]
            kind = InRows if stored.order is None else InColumns
            self._readers[name] = kind(self.session, self.run, table, stored.rows)
        return self._readers[name]

    def _find(self, name: str, query: Query) -> tuple[int, Iterator[Row]]:
        """Return how many rows match, and those of the query's page, which are read on demand."""
        table = self.table(name)
        if table.in_blocks:
            stretches = self._stretches(table, query)
            if store := query.filters.get("store"):
                return self._rows_of_store(table, stretches, store, query)
            return pc.sum(stretches["rows"]).as_py() or 0, self._block_rows(table, stretches, query)
        reader = self.reader(name)
        found = reader.index.sort(reader.index.narrow(self._positions(name), query), query)
        pieces = reader.pieces(found[query.offset :][: query.limit])
        batches = (each for piece in pieces for each in piece.to_batches(_ROWS_AT_ONCE))
        return len(found), (row for each in batches for row in each.to_pylist())

    def _positions(self, name: str) -> Positions:
        """Return the rows that may be shown."""
        if name not in self._shown:
            reader = self.reader(name)
            hides = not self.whole and "sku" in reader.table.names
            self._shown[name] = (
                reader.index.among(reader.every, "sku", self._own_skus) if hides else reader.every
            )
        return self._shown[name]

    def _may_see(self, sku: str) -> bool:
        return self.whole or pc.index(self._own_skus, sku).as_py() >= 0

    def _stretches(self, table: ResultTable, query: Query) -> pa.Table:
        if query.sort or set(query.filters) - {"sku", "store"}:
            raise invalid(
                f'"{table.name}" is listed in a fixed order, and filtered by SKU or store only.'
            )
        stretches = stored_index(self.session, self._key(table.name), STRETCHES)
        if sku := query.filters.get("sku") or query.search.strip():
            own = stretches.filter(pc.equal(stretches["sku"], sku))
            return own if self._may_see(sku) else own[:0]
        if self.whole:
            return stretches
        return stretches.filter(pc.is_in(stretches["sku"], self._own_skus))

    def _rows_of_store(
        self, table: ResultTable, stretches: pa.Table, store: str, query: Query
    ) -> tuple[int, Iterator[Row]]:
        """No index finds a store's rows, so this reads all of the stretches."""
        every = self._slices(table, stretches, ALL)
        found = [rows.filter(pc.equal(rows["store"], store)) for rows in every]
        rows = end_to_end(found or [table.as_arrow(None)])
        return len(rows), _as_rows(table, rows.slice(query.offset, query.limit))

    def _block_rows(self, table: ResultTable, stretches: pa.Table, query: Query) -> Iterator[Row]:
        return (
            row for rows in self._slices(table, stretches, query) for row in _as_rows(table, rows)
        )

    def _slices(self, table: ResultTable, stretches: pa.Table, query: Query) -> Iterator[pa.Table]:
        @lru_cache(1)
        def block(part: int, position: int) -> pa.Table:
            key = self._key(table.name) | {"part": part, "position": position}
            return blocks.decode(
                self.session.scalars(select(ResultBlock.data).filter_by(**key)).one()
            )

        places = np.column_stack([stretches[name] for name in ("part", "position", "start")])
        for at, start, stop in _window(stretches["rows"], query):
            part, position, first = places[at].tolist()
            yield block(part, position).slice(first + start, stop - start)

    def _key(self, name: str) -> dict[str, Any]:
        return {"job_id": self.run.id, "table_name": name}


def _as_rows(table: ResultTable, rows: pa.Table) -> Iterator[Row]:
    dates = [column.name for column in table.columns if column.kind == "date"]
    for batch in rows.to_batches(_ROWS_AT_ONCE):
        for row in batch.to_pylist():
            for name in dates:
                row[name] = row[name] and date.isoformat(row[name])
            yield row


def _window(sizes: pa.ChunkedArray, query: Query) -> list[tuple[int, int, int]]:
    """Find a query's rows among stretches of the given sizes: each one's index, start and stop."""
    edges = np.r_[0, np.cumsum(sizes, dtype=int)]
    stop = edges[-1] if query.limit is None else query.offset + query.limit
    wanted = np.clip(edges, query.offset, stop)
    at = np.flatnonzero(np.diff(wanted))
    return list(map(tuple, np.c_[at, wanted[at] - edges[at], wanted[at + 1] - edges[at]].tolist()))
