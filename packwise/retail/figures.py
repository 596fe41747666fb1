"""A series as arrays of stores × days, for the studies."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from packwise.demand import History, spread_weeks
from packwise.retail.days import SCHEMA, day_number, monday_of

NUMBERS = ("units", "tickets", "squared_units")
_POWERS = {"units": 1, "tickets": 0, "squared_units": 2}


class Unpacked(NamedTuple):
    """Figures end to end. `store` holds the stores' numbers, and `sizes` each block's figures.

    `numbers` has the units, and those ticket sums that any block has, with NaN for unknown.
    """

    store: NDArray[np.integer[Any]]
    day: NDArray[np.int32]
    weekly: NDArray[np.bool_]
    numbers: dict[str, NDArray[np.float64]]
    sizes: NDArray[np.intp]

    def only(self, wanted: NDArray[Any], sizes: NDArray[np.intp]) -> "Unpacked":
        """Return the figures with these flags or places, as blocks of `sizes`."""
        numbers = {name: values[wanted] for name, values in self.numbers.items()}
        return Unpacked(self.store[wanted], self.day[wanted], self.weekly[wanted], numbers, sizes)

    def followed_by(self, other: "Unpacked") -> "Unpacked":
        sizes = [len(self.day), len(other.day)]
        return Unpacked(
            store=np.concatenate([self.store, other.store]),
            day=np.concatenate([self.day, other.day]),
            weekly=np.concatenate([self.weekly, other.weekly]),
            numbers={
                name: joined_numbers([self.numbers.get(name), other.numbers.get(name)], sizes)
                for name in self.numbers | other.numbers
            },
            sizes=np.concatenate([self.sizes, other.sizes]),
        )

    def table(self, stores: pa.StringArray) -> pa.Table:
        """Return the figures with the columns of `SCHEMA`, given each store's code."""
        numbers = (
            pa.array(self.numbers[name], from_pandas=True)
            if name in self.numbers
            else pa.nulls(len(self.day), pa.float64())
            for name in NUMBERS
        )
        columns = [stores.take(self.store), self.day, self.weekly, *numbers]
        return pa.Table.from_arrays(columns, schema=SCHEMA)


def joined_numbers(column: Sequence[NDArray[Any] | None], sizes: list[int]) -> NDArray[np.float64]:
    pairs = zip(column, sizes, strict=True)
    filled = [np.full(size, np.nan) if values is None else values for values, size in pairs]
    return np.concatenate(filled, dtype=float)


@dataclass(frozen=True)
class Window:
    """The days from `start` to `end`, both included."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1


class Figures:
    """One SKU's stored figures that touch a window. Each array it returns is (stores, days).

    A figure that returns took below zero counts as zero, except in `net`. They may include those of
    other SKUs, each taken so many times: the bundles made from it.
    """

    def __init__(self, figures: Unpacked, codes: Mapping[str, int], window: Window) -> None:
        """`codes` gives each store's number, in order of number."""
        # Arrays are filled in whole weeks, and then cut down to the window.
        self._skipped = window.start.weekday()
        self._weeks = -(-(self._skipped + window.days) // 7)
        self._first_monday = monday_of(day_number(window.start))
        day = figures.day - self._first_monday
        before = day + np.int32(6) * figures.weekly < self._skipped
        within = ~before & (day < self._skipped + window.days)
        inside = slice(None) if within.all() else np.flatnonzero(within)
        self.window = window
        self.sold_earlier = bool((figures.numbers["units"][before] > 0).any())
        self._codes, self._store = codes, figures.store[inside]
        self._day, self._weekly = day[inside], figures.weekly[inside]
        self._numbers = {name: values[inside] for name, values in figures.numbers.items()}
        self._signed = self._numbers["units"]
        self._numbers["units"] = np.maximum(self._signed, 0)
        self._others: Sequence[tuple[Figures, float]] = ()

    def plus(self, others: Sequence[tuple["Figures", float]]) -> "Figures":
        earlier = self.sold_earlier or any(each.sold_earlier for each, _ in others)
        return self._with(_others=others, sold_earlier=earlier)

    def emptied(self) -> "Figures":
        arrays = {
            name: getattr(self, name)[:0] for name in ("_store", "_day", "_weekly", "_signed")
        }
        return self._with(_numbers={"units": np.zeros(0)}, sold_earlier=False, **arrays)

    def in_steps(self, step: float) -> "Figures":
        """Return the same figures, counted in steps of so many units."""
        if step == 1:
            return self
        numbers = {
            name: (values / step ** _POWERS[name]).round(9)
            for name, values in self._numbers.items()
        }
        others = [(each, times / step) for each, times in self._others]
        return self._with(_numbers=numbers, _signed=(self._signed / step).round(9), _others=others)

    def _with(self, **changes: Any) -> "Figures":
        changed = copy(self)
        vars(changed).update(changes)
        vars(changed).pop("stores", None)
        return changed

    @property
    def amounts(self) -> NDArray[np.float64]:
        """The SKU's own figures, as they are stored."""
        return self._numbers["units"]

    @cached_property
    def stores(self) -> list[str]:
        """The stores that sold any, in order."""
        selling = np.bincount(self._store, self._numbers["units"], len(self._codes)) > 0
        others = (store for each, _ in self._others for store in each.stores)
        return sorted({*compress(self._codes, selling.tolist()), *others})

    @property
    def weekly(self) -> bool:
        """Whether any figure is a week's instead of a day's."""
        return bool(self._weekly.any()) or any(each.weekly for each, _ in self._others)

    @property
    def daily_from(self) -> int | None:
        """The number of the first day with a figure of its own after the last weekly figure."""
        own = [(each._day, each._weekly) for each in (self, *(f for f, _ in self._others))]
        day, weekly = map(np.concatenate, zip(*own, strict=True))
        later = day[day > day[weekly].max() + 6] if weekly.any() else day
        return self._first_monday + int(later.min()) if len(later) else None

    def net(self, stores: Sequence[str], edges: NDArray[np.integer[Any]]) -> NDArray[Any]:
        """Add up units, less returns, between day numbers that start on the window's first Monday.

        The `edges` may split no week that has a weekly figure.
        """
        count = len(edges) - 1
        period = np.full(7 * self._weeks, count)
        period[: edges[-1] - self._first_monday] = np.arange(count).repeat(np.diff(edges))
        cell = self._rows(stores) * (count + 1) + period[self._day]
        sums = np.bincount(cell, self._signed, (len(stores) + 1) * (count + 1))
        units = sums.reshape(-1, count + 1)[:-1, :-1]
        return sum((times * each.net(stores, edges) for each, times in self._others), units)

    def history(
        self, stores: Sequence[str], random: np.random.Generator, step: float = 1
    ) -> History:
        """Return daily sales, with each weekly figure spread in whole steps by a draw."""
        if step != 1:
            steps = self.in_steps(step).history(stores, random).units
            return History(self.window.start, (steps * step).round(9))
        spread = partial(spread_weeks, random=random)
        units = self._by_day(stores, "units", 0, spread)
        for each, times in self._others:
            units = (units + times * each.history(stores, random).units).round(9)
        return History(self.window.start, units)

    def evenly(
        self, stores: Sequence[str], column: str = "units", missing: float = np.nan
    ) -> NDArray[np.float64]:
        """Return `units`, `tickets` or `squared_units` by day, a week's in equal sevenths."""
        days = self._by_day(stores, column, np.nan, lambda weeks: np.repeat(weeks / 7, 7))
        for each, times in self._others:
            more = each.evenly(stores, column) * times ** _POWERS[column]
            days = np.where(np.isnan(days), more, days + np.nan_to_num(more))
        return days if np.isnan(missing) else np.where(np.isnan(days), missing, days)

    def shares(self, stores: Sequence[str]) -> NDArray[np.float64]:
        """Return a series of shares by day, a week's on each of its days. No figure means 1."""
        return self._by_day(stores, "units", 1, lambda weeks: np.repeat(weeks, 7))

    def _rows(self, stores: Sequence[str]) -> NDArray[np.int64]:
        """One spare row takes the figures of the stores that were not asked for."""
        rows = np.full(len(self._codes) + 1, len(stores))
        rows[[self._codes.get(store, -1) for store in stores]] = np.arange(len(stores))
        return rows[self._store]

    def _by_day(
        self, stores: Sequence[str], column: str, missing: float, spread: Callable[[Any], Any]
    ) -> NDArray[Any]:
        row = self._rows(stores)
        values = self._numbers[column] if column in self._numbers else np.full(len(row), np.nan)
        cell, shape = row * (7 * self._weeks) + self._day, (len(stores) + 1, 7 * self._weeks)
        if self._weekly.any():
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
