"""One SKU's daily sales in its stores, and the weekly views of them."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from packwise._arrays import Floats, Ints, kernel


@dataclass(frozen=True, eq=False)
class History:
    """Units sold, shape (stores, days), from `start` on.

    Weeks are ISO weeks, so the first and the last may have fewer than seven days.
    """

    start: date
    units: Floats

    def __post_init__(self) -> None:
        units = np.asarray(self.units, dtype=float)
        if units.ndim != 2 or units.shape[1] == 0:
            raise ValueError("units must have a row per store and a column per day")
        if not 0 <= units.min(initial=0) <= units.max(initial=0) < np.inf:
            raise ValueError("units must be finite and not negative")
        object.__setattr__(self, "units", units)

    @property
    def stores(self) -> int:
        """The number of stores."""
        return self.units.shape[0]

    @property
    def days(self) -> int:
        """The number of days."""
        return self.units.shape[1]

    @cached_property
    def weekday(self) -> Ints:
        """Each day's weekday, with Monday as 0; shape (days,)."""
        return (np.arange(self.days) + self.start.weekday()) % 7

    @cached_property
    def week_edges(self) -> Ints:
        """The first day of each week, then the day after the last; shape (weeks + 1,)."""
        mondays = np.arange(7 - self.start.weekday(), self.days, 7)
        return np.concatenate([[0], mondays, [self.days]])

    @cached_property
    def week_days(self) -> Ints:
        """The number of days in each week; shape (weeks,)."""
        return self.week_edges[1:] - self.week_edges[:-1]

    @property
    def mondays(self) -> list[date]:
        """The Monday of each week."""
        first = self.start - timedelta(self.start.weekday())
        return [first + timedelta(weeks=week) for week in range(len(self.week_days))]

    @cached_property
    def weekly_units(self) -> Floats:
        """Units sold in each week; shape (stores, weeks)."""
        return self.sum_by_week(self.units)

    @cached_property
    def store_units(self) -> Floats:
        """Units sold in all; shape (stores,)."""
        return self.weekly_units.sum(axis=1)

    def sum_by_week(self, daily: Floats) -> Floats:
        """Add up any figures of shape (stores, days) to shape (stores, weeks)."""
        if daily.shape[1] != self.days:
            raise ValueError("daily must have a column for each day of the history")
        return _sum_between(np.ascontiguousarray(daily, float), self.week_edges)

    def own_week_forecast(self) -> Floats:
        """Forecast each day as the daily mean of its own week; shape (stores, days)."""
        return _mean_between(self.weekly_units, self.week_edges)

    def carried_days(self) -> tuple[Ints, Ints]:
        """Return the day each store starts to carry the SKU and the day after it stops.

        A store carries it from its first to its last selling week. One that never sold it
        gets (0, 0).
        """
        selling = self.weekly_units > 0
        first = self.week_edges[selling.argmax(axis=1)]
        stop = self.week_edges[selling.shape[1] - selling[:, ::-1].argmax(axis=1)]
        return first, np.where(selling.any(axis=1), stop, 0)

    def between(self, first_day: int, stop_day: int) -> "History":
        """Return the days from `first_day` up to but not including `stop_day`."""
        if (first_day, stop_day) == (0, self.days):
            return self
        return History(self.start + timedelta(first_day), self.units[:, first_day:stop_day])


@kernel
def _sum_between(daily: Floats, edges: Ints) -> Floats:
    sums = np.empty((len(daily), len(edges) - 1))
    for store in range(len(daily)):
        for week in range(len(edges) - 1):
            total = 0.0
            for day in range(edges[week], edges[week + 1]):
                total += daily[store, day]
            sums[store, week] = total
    return sums


@kernel
def _mean_between(sums: Floats, edges: Ints) -> Floats:
    """Give each day an equal share of its week's sum."""
    daily = np.empty((len(sums), edges[-1]))
    for store in range(len(sums)):
        for week in range(len(edges) - 1):
            mean = sums[store, week] / (edges[week + 1] - edges[week])
            for day in range(np.uint64(edges[week]), np.uint64(edges[week + 1])):
                daily[store, day] = mean
    return daily
