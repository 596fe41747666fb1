"""The columns of a block, and its calendar. Days count from 1970-01-01, as in Arrow."""

from datetime import date, timedelta
from typing import Any, TypeVar

import pyarrow as pa
from numpy.typing import NDArray

_Days = TypeVar("_Days", int, NDArray[Any])
_EPOCH = date(1970, 1, 1)

QUARTER_DAYS = 91

SCHEMA = pa.schema(
    {
        "store": pa.string(),
        "day": pa.int32(),  # a weekly figure is dated on its Monday
        "weekly": pa.bool_(),
        "units": pa.float64(),
        "tickets": pa.float64(),  # null without ticket data, as is the next
        "squared_units": pa.float64(),
    }
)


def day_number(when: date) -> int:
    return (when - _EPOCH).days


def date_of(day: int) -> date:
    return _EPOCH + timedelta(int(day))


def weekday_of(day: _Days) -> _Days:
    """Monday is 0. Day 0 was a Thursday."""
    return day - monday_of(day)


def monday_of(day: _Days) -> _Days:
    return (day + 3) // 7 * 7 - 3


def quarter_of(day: _Days) -> _Days:
    """Quarters are runs of 13 ISO weeks, so no week is split between two blocks."""
    return (day + 3) // QUARTER_DAYS


def first_day_of(quarter: _Days) -> _Days:
    return quarter * QUARTER_DAYS - 3


def day_in_quarter(day: _Days) -> _Days:
    return day - first_day_of(quarter_of(day))
