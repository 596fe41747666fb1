"""Where a day falls in each repeating shape."""

from datetime import date
from functools import lru_cache

import numpy as np

from packwise._arrays import Ints
from packwise.retail.days import date_of, monday_of

WEEKS_A_YEAR, DAYS_A_MONTH = 52, 31


def month_of(days: Ints) -> Ints:
    return days.astype("M8[D]").astype("M8[M]").astype(int)


def day_of_month(days: Ints) -> Ints:
    """The first is 0."""
    return days - month_of(days).astype("M8[M]").astype("M8[D]").astype(int)


def week_of_year(days: Ints) -> Ints:
    """ISO week 1 is 0. Week 53, which only some years have, goes with week 52."""
    mondays, places = np.unique(monday_of(days), return_inverse=True)
    return np.array([_week(date_of(each)) for each in mondays.tolist()], int)[places]


@lru_cache(maxsize=4096)
def _week(monday: date) -> int:
    return min(monday.isocalendar().week, WEEKS_A_YEAR) - 1
