"""Where simulated demand comes from. Draws start on a Monday, and a longer one only adds days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats
from packwise.demand import History


class NormalDemand:
    """Each store's daily demand is an independent normal draw, cut at zero."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        self.mean, self.sd = np.asarray(mean, dtype=float), np.asarray(sd, dtype=float)
        if self.mean.ndim != 1 or not self.mean.size or self.sd.shape != self.mean.shape:
            raise ValueError("mean and sd must each have one figure for every store")
        if not all((np.isfinite(each) & (each >= 0)).all() for each in (self.mean, self.sd)):
            raise ValueError("mean and sd must be finite and not negative")

    def draw(self, days: int, random: np.random.Generator) -> Floats:
        """Return units, shape (days, stores)."""
        return np.maximum(self.mean + self.sd * random.standard_normal((days, len(self.mean))), 0)


@dataclass(frozen=True, eq=False)
class ResampledDemand:
    """Whole weeks of a SKU's sales, drawn for all of its stores at once.

    That keeps the weekday pattern, and the promotions that lift every store together. Weeks in
    which no store carried the SKU are left out. A store that carried it for only part of the rest
    repeats its own weeks.
    """

    history: History

    def __post_init__(self) -> None:
        if not self.weeks:
            raise ValueError("history must have sales in a whole week, from Monday to Sunday")

    @cached_property
    def _units(self) -> Floats:
        """Shape (weeks, 7, stores)."""
        history = self.history
        first, stop = (days[:, None] for days in history.carried_days())
        mondays = history.week_edges[:-1][history.week_days == 7]
        mondays = mondays[((first <= mondays) & (mondays < stop)).any(axis=0)]
        days = (mondays[:, None] + np.arange(7)).ravel()
        # Repeating whole weeks keeps each sale on its own weekday.
        span = stop - first
        cycle = np.where(span >= 7, span // 7 * 7, np.maximum(span, 1))
        own = np.where((first <= days) & (days < stop), days, first + (days - first) % cycle)
        units = np.take_along_axis(history.units, own, axis=1)
        return units.T.reshape(len(mondays), 7, history.stores)

    @property
    def weeks(self) -> int:
        """The number of weeks that there are to draw from."""
        return len(self._units)

    @cached_property
    def mean(self) -> Floats:
        """Each store's units a day."""
        return self._units.mean(axis=(0, 1))

    def draw(self, days: int, random: np.random.Generator) -> Floats:
        """Return units, shape (days, stores)."""
        drawn = random.integers(self.weeks, size=-(-days // 7))
        return self._units[drawn].reshape(-1, self.history.stores)[:days]
