"""A series as arrays of stores × days, for the studies."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.database import reading
from app.series.layout import day_number, monday_of, quarter_of
from app.series.models import Block
from app.series.packing import Unpacked, unpack
from app.series.versions import store_codes, visible_blocks
from packwise.demand import History, spread_weeks


@dataclass(frozen=True)
class Window:
    """The days from `start` to `end`, both included."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1


class Figures:
    """One SKU's stored figures that touch a window. Each array it returns is (stores, days)."""

    def __init__(self, figures: Unpacked, codes: Mapping[str, int], window: Window) -> None:
        """`codes` gives each store's number, in order of number."""
        # Arrays are filled in whole weeks, and then cut down to the window.
        self._skipped = window.start.weekday()
        self._weeks = -(-(self._skipped + window.days) // 7)
        day = figures.day - monday_of(day_number(window.start))
        before = day + np.int32(6) * figures.weekly < self._skipped
        within = ~before & (day < self._skipped + window.days)
        inside = slice(None) if within.all() else np.flatnonzero(within)
        self.window = window
        self.sold_earlier = bool(figures.numbers["units"][before].any())
        self._codes, self._store = codes, figures.store[inside]
        self._day, self._weekly = day[inside], figures.weekly[inside]
        self._numbers = {name: values[inside] for name, values in figures.numbers.items()}

    @cached_property
    def stores(self) -> list[str]:
        """The stores that sold any, in order."""
        selling = np.bincount(self._store, self._numbers["units"], len(self._codes)) > 0
        return sorted(compress(self._codes, selling.tolist()))

    @property
    def weekly(self) -> bool:
        """Whether any figure is a week's instead of a day's."""
        return bool(self._weekly.any())

    def history(self, stores: Sequence[str], random: np.random.Generator) -> History:
        """Return daily sales, with each weekly figure spread in whole units by a draw."""
        spread = partial(spread_weeks, random=random)
        return History(self.window.start, self._by_day(stores, "units", 0, spread))

    def evenly(
        self, stores: Sequence[str], column: str = "units", missing: float = np.nan
    ) -> NDArray[np.float64]:
        """Return `units`, `tickets` or `squared_units` by day, a week's in equal sevenths."""
        days = self._by_day(stores, column, np.nan, lambda weeks: np.repeat(weeks / 7, 7))
        return days if np.isnan(missing) else np.where(np.isnan(days), missing, days)

    def _by_day(
        self, stores: Sequence[str], column: str, missing: float, spread: Callable[[Any], Any]
    ) -> NDArray[Any]:
        # One spare row takes the figures of the stores that were not asked for.
        rows = np.full(len(self._codes) + 1, len(stores))
        rows[[self._codes.get(store, -1) for store in stores]] = np.arange(len(stores))
        row = rows[self._store]
        values = self._numbers[column] if column in self._numbers else np.full(len(row), np.nan)
        cell, shape = row * (7 * self._weeks) + self._day, (len(stores) + 1, 7 * self._weeks)
        if self.weekly:
            weeks = np.full(shape[0] * self._weeks, float(missing))
            weekly = slice(None) if self._weekly.all() else self._weekly
            weeks[cell[weekly] // 7] = values[weekly]
            weeks[-self._weeks :] = 0
            days = spread(weeks).reshape(shape)
            cell, values = cell[~self._weekly], values[~self._weekly]
        else:
            days = np.full(shape, float(missing))
        days.ravel()[cell] = values
        return days[:-1, self._skipped :][:, : self.window.days]


@dataclass(frozen=True, eq=False)
class _Packed(Mapping[str, Figures]):
    """Unpacks a SKU's blocks when it is asked for, so that a part takes little memory."""

    _blocks: Mapping[str, list[bytes]]
    _older: set[str]
    _stores: Mapping[str, int]
    _window: Window

    def __getitem__(self, sku: str) -> Figures:
        figures = Figures(unpack(*self._blocks[sku]), self._stores, self._window)
        figures.sold_earlier |= sku in self._older
        return figures

    def __contains__(self, sku: object) -> bool:
        return sku in self._blocks

    def __iter__(self) -> Iterator[str]:
        return iter(self._blocks)

    def __len__(self) -> int:
        return len(self._blocks)


def read_figures(
    series: str, version: int, skus: Collection[str], window: Window
) -> Mapping[str, Figures]:
    """Read a part's worth of SKUs as of `version`. A SKU with nothing near the window is absent."""
    first, last = quarter_of(day_number(window.start)), quarter_of(day_number(window.end))
    wanted = visible_blocks(series, version, Block.sku, Block.data, skus=skus)
    earlier = visible_blocks(series, version, Block.sku, skus=skus).where(Block.quarter < first)
    blocks: dict[str, list[bytes]] = {}
    with reading() as session:
        for sku, data in session.execute(wanted.where(Block.quarter.between(first, last))):
            blocks.setdefault(sku, []).append(data)
        older = set(session.scalars(earlier.distinct()))
        stores = {code: number for number, code in enumerate(store_codes(session, series))}
    return _Packed(blocks, older, stores, window)
