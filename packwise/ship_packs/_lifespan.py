"""Which part of a history stands for a SKU's year."""

from dataclasses import dataclass

import numpy as np

from packwise.demand import History
from packwise.ship_packs._inputs import NotCostableError

_QUIET_WEEKS = 4


@dataclass(frozen=True)
class Lifespan:
    """The chain carries the SKU from `first_day` up to `stop_day` of its history.

    What happens then stands for `observed_days`: the whole history, or for a new SKU the days
    since its launch. `idle_weeks` is how long ago it stopped selling, or 0 if it has not.
    """

    first_day: int
    stop_day: int
    observed_days: int
    idle_weeks: int


def find_lifespan(history: History, sold_earlier: bool, min_weeks: int) -> Lifespan:
    """Tell a new SKU, whose weeks are scaled up to a year, from a slow or a seasonal one.

    A silence at either end of the history means something only if it is longer than every pause
    between sales. A SKU that came and went has had its year, so it is not scaled up.
    """
    weekly = history.weekly_units.sum(axis=0)
    selling = np.flatnonzero(weekly)
    if not len(selling):
        raise NotCostableError("No sales in the period")
    longest_pause = int(np.diff(selling).max(initial=1)) - 1
    silent_weeks = len(weekly) - 1 - int(selling[-1])
    stopped = silent_weeks > longest_pause and silent_weeks >= _QUIET_WEEKS
    new = selling[0] > longest_pause and not stopped and not sold_earlier

    first_day, stop_day = history.week_edges[[selling[0], selling[-1] + 1]].tolist()
    observed_days = history.days - first_day if new else history.days
    if new and observed_days < 7 * min_weeks:
        raise NotCostableError(f"Too new: on sale for less than {min_weeks} weeks")
    return Lifespan(first_day, stop_day, observed_days, silent_weeks if stopped else 0)
