"""A file's parsed lines, handed back in groups of whole SKUs that each fit in memory."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from app.spool import Spool, Spooled

_LINES_A_GROUP = 400_000
_RANGES = 256


class Lines:
    """Frames are indexed by their row in the file. Every column has the same categories in all.

    `first_rows` holds the first row of each different day. `ungrained` says whether any line
    leaves open if it is a day's or a week's, and `timed` whether any has a time or a ticket.
    """

    def __init__(self, timed: bool = False) -> None:
        self.count, self.ungrained, self.timed = 0, False, timed
        self.first_rows: dict[int, int] = {}
        self.dtypes: dict[str, pd.CategoricalDtype] = {}
        self._used: dict[str, NDArray[np.bool_]] = {}
        self._alone: list[pd.DataFrame] = []
        self._stored: list[tuple[list[Spooled], NDArray[np.intp]]] = []

    def add(self, frame: pd.DataFrame) -> None:
        if frame.empty:
            return
        self._take_note(frame)
        self._alone.append(frame)
        if self._stored or len(self._alone) > 1:
            while self._alone:
                self._set_aside(self._alone.pop(0))

    @cached_property
    def days(self) -> NDArray[np.int32]:
        """The day number of each category of the dates."""
        return self.dtypes["date"].categories.to_numpy("datetime64[D]").astype(np.int32)

    def codes(self, name: str) -> list[str]:
        """Return the SKUs or the stores that have a line."""
        return self.dtypes[name].categories[self._used[name]].tolist()

    @cached_property
    def sku_order(self) -> tuple[pd.CategoricalDtype, NDArray[np.intp]]:
        """The SKUs in order, and the place among them of each of the frames' categories."""
        skus = self.dtypes["sku"].categories
        order = skus.argsort()
        return pd.CategoricalDtype(skus.take(order)), order.argsort()

    def groups(self) -> Iterator[pd.DataFrame]:
        """Yield groups in order of SKU. A SKU's lines stay in the order of the file."""
        yield from self._alone
        totals = np.sum([np.zeros(_RANGES + 1), *(edges for _, edges in self._stored)], axis=0)
        first = 0
        while totals[first] < totals[-1]:
            fitting = np.searchsorted(totals, totals[first] + _LINES_A_GROUP, "right") - 1
            stop = int(max(fitting, np.searchsorted(totals, totals[first], "right")))
            yield self._read(first, stop)
            first = stop

    def _take_note(self, frame: pd.DataFrame) -> None:
        self.count, self.dtypes = self.count + len(frame), frame.dtypes.to_dict()
        self.ungrained |= "grain" not in frame or bool(frame["grain"].isna().any())
        self.timed = self.timed or ("ticket" in frame and bool(frame["ticket"].notna().any()))
        dates = frame["date"].array.codes
        changes = np.flatnonzero(np.r_[True, dates[1:] != dates[:-1]])
        for at in changes[~pd.Index(dates[changes]).duplicated()]:
            self.first_rows.setdefault(int(self.days[dates[at]]), int(frame.index[at]))
        for name in ("sku", "store"):
            column = frame[name].array
            used = self._used.setdefault(name, np.zeros(len(column.categories), bool))
            used |= used.all() or np.bincount(column.codes, minlength=len(used)) > 0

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
