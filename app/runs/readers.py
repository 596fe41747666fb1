"""The ways in which a sortable result table is kept, behind one way to read it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from threading import Lock
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from cachetools import LRUCache
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.database import blocks
from app.jobs.models import Job
from app.runs.indexes import Positions, TableIndex, rank_column
from app.runs.models import STRETCHES, ResultBlock, ResultIndex, ResultRow
from packwise.studies.tables import ResultTable, end_to_end

_Kept = TypeVar("_Kept", pa.Array, Positions)

ROWS_AT_ONCE = 50_000
_KEYS_A_QUERY = 2000
# A finished table never changes, so what was worked out from it serves every later page.
_RECENT = LRUCache[object, Any](200 * 2**20, getsizeof=lambda each: each.nbytes + 1000)
_RECENT_LOCK = Lock()


class Reader(ABC):
    """A row's position is its place in storage. `every` lists them in the table's own order."""

    def __init__(self, table: ResultTable, size: int) -> None:
        self.table, self.size = table, size
        self.index = TableIndex(table.columns, self._ranks)

    @property
    def every(self) -> Positions:
        return np.arange(self.size)

    def pieces(self, positions: Positions, names: Sequence[str] = ()) -> Iterator[pa.Table]:
        """Yield rows a batch at a time, with dates as ISO text."""
        for start in range(0, len(positions), ROWS_AT_ONCE):
            found = self._take(positions[start : start + ROWS_AT_ONCE], names or self.table.names)
            columns = (
                each.cast(pa.string()) if each.type == pa.date32() else each
                for each in found.columns
            )
            yield pa.table(list(columns), found.column_names)

    def frame(self, positions: Positions, names: Sequence[str] = ()) -> pd.DataFrame:
        """Return rows as a study can add them up again, with Python's own lists."""
        columns = [each.to_pydict() for each in self.pieces(positions, names)]
        frames = [pd.DataFrame(each) for each in columns]
        return pd.concat(
            frames or [pd.DataFrame(columns=names or self.table.names)], ignore_index=True
        )

    def _ranks(self, name: str) -> pa.DictionaryArray:
        return rank_column(self.table.columns[self.table.names.index(name)], self._column(name))

    def _column(self, name: str) -> pa.ChunkedArray:
        return self._take(np.arange(self.size), [name])[name]

    @abstractmethod
    def _take(self, positions: Positions, names: Sequence[str]) -> pa.Table: ...


class InMemory(Reader):
    def __init__(self, table: ResultTable, rows: pa.Table) -> None:
        super().__init__(table, len(rows))
        self._rows = rows

    def _take(self, positions: Positions, names: Sequence[str]) -> pa.Table:
        return self._rows.select(names).take(positions)


class _Stored(Reader):
    def __init__(self, session: Session, run: Job, table: ResultTable, size: int) -> None:
        super().__init__(table, size)
        self._session, self._run = session, run
        self._key = {"job_id": run.id, "table_name": table.name}


class InRows(_Stored):
    """As 0.1.0 stored a table: a row at a time, with each column's ranks beside them."""

    def _ranks(self, name: str) -> pa.DictionaryArray:
        return stored_index(self._session, self._key, name)["ranks"].combine_chunks()

    def _take(self, positions: Positions, names: Sequence[str]) -> pa.Table:
        rows = select(ResultRow.position, ResultRow.cells).filter_by(**self._key)
        found: dict[int, list[Any]] = {}
        for start in range(0, len(positions), _KEYS_A_QUERY):
            wanted = ResultRow.position.in_(positions[start : start + _KEYS_A_QUERY].tolist())
            found |= dict(self._session.execute(rows.where(wanted)).all())
        columns = zip(*map(found.__getitem__, positions.tolist()), strict=True)
        return pa.table(list(map(pa.array, columns)), self.table.names).select(names)


class InColumns(_Stored):
    """Each part's rows, a column to a block. Only the columns and parts needed are read."""

    @property
    def every(self) -> Positions:
        if not self.table.order:
            return super().every
        return self._remembered(None, lambda: self.index.by_columns(self.table.order))

    def _ranks(self, name: str) -> pa.DictionaryArray:
        return self._remembered(name, lambda: Reader._ranks(self, name))

    def _remembered(self, name: str | None, work_out: Callable[[], _Kept]) -> _Kept:
        if self._run.status != "done":
            return work_out()
        key = (self._run.id, self._run.created_at, self.table.name, name)
        with _RECENT_LOCK:
            found = _RECENT.get(key)
        if found is None:
            found = work_out()
            with _RECENT_LOCK, suppress(ValueError):  # It is larger than the whole cache.
                _RECENT[key] = found
        return found

    @cached_property
    def _sizes(self) -> pd.Series:
        """The number of rows of each part, in order."""
        stretches = (
            stored_index(self._session, self._key, STRETCHES).select(["part", "rows"]).to_pandas()
        )
        return stretches.groupby("part")["rows"].sum()

    def _column(self, name: str) -> pa.ChunkedArray:
        found = [self._blocks(part, [name]) for part in self._sizes.index]
        return end_to_end(found or [pa.table({name: pa.nulls(0)})])[name]

    def _take(self, positions: Positions, names: Sequence[str]) -> pa.Table:
        edges, order = np.r_[0, self._sizes.cumsum()], np.argsort(positions)
        by_part = np.split(positions[order], np.searchsorted(positions[order], edges[1:-1]))
        found = [
            self._blocks(part, names).take(own - first)
            for part, first, own in zip(self._sizes.index, edges, by_part, strict=False)
            if len(own)
        ]
        return end_to_end(found).take(np.argsort(order))

    def _blocks(self, part: int, names: Sequence[str]) -> pa.Table:
        wanted = ResultBlock.position.in_([self.table.names.index(name) for name in names])
        data = select(ResultBlock.data).filter_by(**self._key, part=int(part)).where(wanted)
        found = {
            each.column_names[0]: each[0]
            for each in map(blocks.decode, self._session.scalars(data))
        }
        return pa.table({name: found[name] for name in names})


def stored_index(session: Session, key: dict[str, Any], name: str) -> pa.Table:
    data = select(ResultIndex.data).filter_by(**key, name=name)
    return blocks.decode(session.scalars(data).one())
