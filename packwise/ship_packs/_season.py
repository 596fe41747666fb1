"""Finding a SKU's high season, after Pereira (2016), equations 4.23 to 4.25."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from packwise._arrays import Bools, Ints
from packwise.demand import History

_WEEKS = 52


@dataclass(frozen=True)
class Season:
    """ISO weeks, both included. It crosses New Year if it ends before it starts.

    Week 53, which only some years have, goes with week 52.
    """

    start_week: int
    end_week: int

    @classmethod
    def stated(cls, start_week: float | None, end_week: float | None) -> "Season | None":
        """Return the season of a catalogue's two fields, if both are filled in."""
        return cls(int(start_week), int(end_week)) if start_week and end_week else None

    @property
    def all_year(self) -> bool:
        """A catalogue says that a SKU has no season by giving it one that lasts all year."""
        return self.weeks == _WEEKS

    @property
    def weeks(self) -> int:
        """How many weeks it lasts."""
        return (min(self.end_week, _WEEKS) - min(self.start_week, _WEEKS)) % _WEEKS + 1

    def holds(self, iso_weeks: Ints) -> Bools:
        """Return whether each of these weeks is in season."""
        since_start = np.minimum(iso_weeks, _WEEKS) - min(self.start_week, _WEEKS)
        return since_start % _WEEKS < self.weeks

    def days_of(self, history: History) -> Bools:
        """Return whether each day of `history` is in season."""
        return np.repeat(self.holds(_iso_weeks(history)), history.week_days)


def find_season(history: History, min_weeks: int = 5) -> Season | None:
    """Return the longest run of high weeks, if it lasts `min_weeks` and the SKU sells outside it.

    A week is high when the chain sells at least mean ÷ min(1, CV), both taken from the first sale
    to the last, so that a launch is no peak. Several years are averaged week by week.
    """
    weekly, week = history.weekly_units.sum(axis=0), np.minimum(_iso_weeks(history), _WEEKS) - 1
    selling = np.flatnonzero(weekly)
    if len(selling) <= min_weeks:
        return None
    span = slice(selling[0], selling[-1] + 1)
    days = np.bincount(week[span], history.week_days[span], _WEEKS)
    rate = np.bincount(week[span], weekly[span], _WEEKS) / np.maximum(days, 1)
    seen = rate[days > 0]
    mean = seen.sum() / len(seen)
    deviation = math.sqrt(((seen - mean) ** 2).sum() / len(seen))
    # Multiplied out, the rule copes with a CV of zero. The margin keeps a week that just meets it.
    high = rate * min(1, deviation / mean) >= mean * (1 - 1e-9)
    start, length = _longest_run(high) if np.count_nonzero(high) >= min_weeks else (0, 0)
    if length < min_weeks:
        return None
    season = Season(start + 1, (start + length - 1) % _WEEKS + 1)
    others = weekly[~season.holds(week + 1)]
    return season if 2 * np.count_nonzero(others) >= len(others) > 0 else None


def _longest_run(high: Bools) -> tuple[int, int]:
    """Return the start and the length of the longest run of flags in a ring."""
    low = np.flatnonzero(~high)
    if not len(low):
        return 0, 0
    lengths = np.diff(low, append=low[0] + len(high)) - 1
    return int(low[lengths.argmax()] + 1) % len(high), int(lengths.max())


def _iso_weeks(history: History) -> Ints:
    return _weeks_from(history.start, len(history.week_edges) - 1)


@lru_cache(maxsize=256)
def _weeks_from(start: date, count: int) -> Ints:
    return np.array([(start + timedelta(weeks=n)).isocalendar().week for n in range(count)])
