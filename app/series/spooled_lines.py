"""A long file's lines, kept on disk and handed back in groups that each fit in memory."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from app.base.spool import Spool, Spooled
from packwise.retail.lines import Lines

_LINES_A_GROUP = 400_000
_RANGES = 256


class SpooledLines(Lines):
    def __init__(self, timed: bool = False) -> None:
        super().__init__(timed)
        self._stored: list[tuple[list[Spooled], NDArray[np.intp]]] = []

    def add(self, frame: pd.DataFrame) -> None:
        super().add(frame)
        if self._stored or len(self._held) > 1:
            while self._held:
                self._set_aside(self._held.pop(0))

    def groups(self) -> Iterator[pd.DataFrame]:
        """Yield groups in order of SKU. A SKU's lines stay in the order of the file."""
        yield from self._held
        totals = np.sum([np.zeros(_RANGES + 1), *(edges for _, edges in self._stored)], axis=0)
        first = 0
        while totals[first] < totals[-1]:
            fitting = np.searchsorted(totals, totals[first] + _LINES_A_GROUP, "right") - 1
            stop = int(max(fitting, np.searchsorted(totals, totals[first], "right")))
            yield self._read(first, stop)
            first = stop

    def _set_aside(self, frame: pd.DataFrame) -> None:
        """Sort the lines into ranges of SKUs, so that any range can be read back on its own."""
        if not self._stored:
            ranks = self.sku_order[1]
            self._range_of = (ranks * _RANGES // len(ranks)).astype(np.uint8)
            self._spool = Spool()
        ranges = self._range_of.take(frame["sku"].array.codes)
        edges = np.r_[0, np.bincount(ranges, minlength=_RANGES).cumsum()]
        arrays = *(column.array.codes for _, column in frame.items()), frame.index
        order = np.argsort(ranges, kind="stable")
        in_order = (np.asarray(each).take(order) for each in arrays)
        self._stored.append((list(map(self._spool.write, in_order)), edges))

    def _read(self, first: int, stop: int) -> pd.DataFrame:
        pieces = [
            [self._spool.read(each, edges[first], edges[stop]) for each in stored]
            for stored, edges in self._stored
        ]
        *arrays, rows = map(np.concatenate, zip(*pieces, strict=True))
        columns = {
            name: pd.Categorical.from_codes(array, dtype=dtype, validate=False)
            for (name, dtype), array in zip(self.dtypes.items(), arrays, strict=True)
        }
        return pd.DataFrame(columns, rows, copy=False)
