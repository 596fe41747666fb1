"""Reading a finished run. Pages, the API, downloads and the command line all read through here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import select
from sqlalchemy.orm import Session

from app import blocks
from app.columns import Column
from app.errors import ConflictError, NotFoundError, invalid, suggestion
from app.jobs.models import Job
from app.paging import ALL, Page, Query, Row
from app.runs.indexes import Positions, TableIndex
from app.runs.models import STRETCHES, ResultBlock, ResultIndex, ResultRow, StoredTable

_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class ResultTable:
    """A table `in_blocks` is stored by each part as it ends, and never reaches `combine`.

    That suits long tables read one SKU at a time. They cannot be sorted or searched.
    """

    name: str
    label: str
    columns: Sequence[Column]
    in_blocks: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def conform(self, frame: pd.DataFrame | None) -> pd.DataFrame:
        """Return just this table's columns, with those that `frame` lacks left empty."""
        return pd.DataFrame(frame).reindex(columns=self.names)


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

    @cached_property
    def _stored(self) -> dict[str, StoredTable]:
        found = select(StoredTable).filter_by(job_id=self.run.id).order_by(StoredTable.position)
        return {each.table_name: each for each in self.session.scalars(found)}

    @cached_property
    def _all_tables(self) -> dict[str, ResultTable]:
        return {
            name: ResultTable(
                name, each.label, [Column(**column) for column in each.columns], each.in_blocks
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
        index = self._index(name)
        return index.distinct(self._positions(name, index, None), column)

    def _find(self, name: str, query: Query) -> tuple[int, Iterator[Row]]:
        """Return how many rows match, and those of the query's page, which are read on demand."""
        table = self.table(name)
        if table.in_blocks:
            stretches = self._stretches(name, query)
            return pc.sum(stretches["rows"]).as_py() or 0, self._block_rows(table, stretches, query)
        index, filters = self._index(name), dict(query.filters)
        positions = self._positions(name, index, filters.pop("sku", None))
        found = index.sort(index.narrow(positions, Query(query.search, filters)), query)
        every_cells, names = self._cells(name, found[query.offset :][: query.limit]), table.names
        return len(found), (dict(zip(names, cells, strict=True)) for cells in every_cells)

    def _positions(self, name: str, index: TableIndex, sku: str | None) -> Positions:
        """Return the rows that may be shown, of one SKU or of all."""
        if sku is not None:
            own = select(ResultRow.position).filter_by(**self._key(name), sku=sku)
            positions = np.sort(np.fromiter(self.session.scalars(own), np.intp))
            return positions if self._may_see(sku) else positions[:0]
        if name not in self._shown:
            every = np.arange(self._stored[name].rows)
            self._shown[name] = every if self.whole else index.among(every, "sku", self._own_skus)
        return self._shown[name]

    def _may_see(self, sku: str) -> bool:
        return self.whole or pc.index(self._own_skus, sku).as_py() >= 0

    def _index(self, name: str) -> TableIndex:
        columns = self.table(name).columns
        return TableIndex(
            columns, lambda column: self._load(name, column)["ranks"].combine_chunks()
        )

    def _cells(self, name: str, positions: Positions) -> Iterator[list[Any]]:
        rows = select(ResultRow.position, ResultRow.cells).filter_by(**self._key(name))
        for start in range(0, len(positions), _ROWS_AT_ONCE):
            wanted = positions[start : start + _ROWS_AT_ONCE].tolist()
            found = dict(self.session.execute(rows.where(ResultRow.position.in_(wanted))).all())
            yield from map(found.__getitem__, wanted)

    def _stretches(self, name: str, query: Query) -> pa.Table:
        if query.sort or set(query.filters) - {"sku"}:
            raise invalid(f'"{name}" is listed in a fixed order, and filtered by SKU only.')
        stretches = self._load(name, STRETCHES)
        if sku := query.filters.get("sku") or query.search.strip():
            own = stretches.filter(pc.equal(stretches["sku"], sku))
            return own if self._may_see(sku) else own[:0]
        if self.whole:
            return stretches
        return stretches.filter(pc.is_in(stretches["sku"], self._own_skus))

    def _block_rows(self, table: ResultTable, stretches: pa.Table, query: Query) -> Iterator[Row]:
        @lru_cache(1)
        def block(part: int, position: int) -> pa.Table:
            key = self._key(table.name) | {"part": part, "position": position}
            return blocks.decode(
                self.session.scalars(select(ResultBlock.data).filter_by(**key)).one()
            )

        dates = [column.name for column in table.columns if column.kind == "date"]
        places = np.column_stack([stretches[name] for name in ("part", "position", "start")])
        for at, start, stop in _window(stretches["rows"], query):
            part, position, first = places[at].tolist()
            for row in block(part, position).slice(first + start, stop - start).to_pylist():
                for name in dates:
                    row[name] = row[name] and date.isoformat(row[name])
                yield row

    def _load(self, name: str, index: str) -> pa.Table:
        data = select(ResultIndex.data).filter_by(**self._key(name), name=index)
        return blocks.decode(self.session.scalars(data).one())

    def _key(self, name: str) -> dict[str, Any]:
        return {"job_id": self.run.id, "table_name": name}


def _window(sizes: pa.ChunkedArray, query: Query) -> list[tuple[int, int, int]]:
    """Find a query's rows among stretches of the given sizes: each one's index, start and stop."""
    edges = np.r_[0, np.cumsum(sizes, dtype=int)]
    stop = edges[-1] if query.limit is None else query.offset + query.limit
    wanted = np.clip(edges, query.offset, stop)
    at = np.flatnonzero(np.diff(wanted))
    return list(map(tuple, np.c_[at, wanted[at] - edges[at], wanted[at + 1] - edges[at]].tolist()))
