"""The parsed lines of a series, handed back in groups of whole SKUs."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.retail.days import weekday_of


class Lines:
    """Frames are indexed by their row in the file. Every column has the same categories in all.

    `first_rows` holds the first row of each different day. `ungrained` says whether any line
    leaves open if it is a day's or a week's, and `timed` whether any has a time or a ticket.
    `by_weekday` counts the lines from Monday on.
    """

    def __init__(self, timed: bool = False) -> None:
        self.count, self.ungrained, self.timed = 0, False, timed
        self.first_rows: dict[int, int] = {}
        self.by_weekday = np.zeros(7)
        self.dtypes: dict[str, pd.CategoricalDtype] = {}
        self._used: dict[str, NDArray[np.bool_]] = {}
        self._held: list[pd.DataFrame] = []

    def add(self, frame: pd.DataFrame) -> None:
        if len(frame):
            self._take_note(frame)
            self._held.append(frame)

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
        yield pd.concat(self._held)

    def _take_note(self, frame: pd.DataFrame) -> None:
        self.count, self.dtypes = self.count + len(frame), frame.dtypes.to_dict()
        self.ungrained |= "grain" not in frame or bool(frame["grain"].isna().any())
        self.timed = self.timed or ("ticket" in frame and bool(frame["ticket"].notna().any()))
        dates = frame["date"].array.codes
        by_date = np.bincount(dates, minlength=len(self.days))
        self.by_weekday += np.bincount(weekday_of(self.days), by_date, 7)
        changes = np.flatnonzero(np.r_[True, dates[1:] != dates[:-1]])
        for at in changes[~pd.Index(dates[changes]).duplicated()]:
            self.first_rows.setdefault(int(self.days[dates[at]]), int(frame.index[at]))
        for name in ("sku", "store"):
            column = frame[name].array
            used = self._used.setdefault(name, np.zeros(len(column.categories), bool))
            used |= used.all() or np.bincount(column.codes, minlength=len(used)) > 0
