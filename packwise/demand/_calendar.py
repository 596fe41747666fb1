"""Weekly calendars, held as seven flags from Monday to Sunday."""

import re

import numpy as np

from packwise._arrays import Bools, Ints

DAYS_A_YEAR = 364
"""52 whole weeks, so that every weekday counts equally in a yearly figure."""

_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = tuple(name[:3].title() for name in _FULL_NAMES)

_DAYS_BY_COUNT = {
    "1": "Mon",
    "2": "Mon Thu",
    "3": "Mon Wed Fri",
    "4": "Mon Wed Fri Sat",
    "5": "Mon Tue Wed Thu Fri",
    "6": "Mon Tue Wed Thu Fri Sat",
    "7": "Mon Tue Wed Thu Fri Sat Sun",
}

_BITS = 2 ** np.arange(7, dtype=np.uint8)
# For each of the 128 calendars, as a number, the days from each weekday to its next flagged one.
_GAPS = np.array(
    [
        [next((n for n in range(1, 7) if flags >> (day + n) % 7 & 1), 7) for day in range(7)]
        for flags in range(2**7)
    ]
)


def parse_weekdays(text: str) -> Bools:
    """Return the flags, shape (7,), for day names ("Mon Wed Fri") or a count per week ("3")."""
    words = re.findall(r"[^\s,;/]+", _DAYS_BY_COUNT.get(text.strip(), text).lower())
    matches = np.array(
        [[len(word) >= 2 and name.startswith(word) for name in _FULL_NAMES] for word in words]
    )
    if not words or not matches.any(axis=1).all():
        raise ValueError("is neither day names, such as Mon Wed Fri, nor a count from 1 to 7")
    return np.asarray(matches.any(axis=0))


def format_weekdays(days: Bools) -> str:
    """Return the flags as day names, the inverse of `parse_weekdays`."""
    return " ".join(name for name, flagged in zip(WEEKDAYS, days, strict=True) if flagged)


def days_to_next(days: Bools) -> Ints:
    """Return, for each weekday, the days until the next flagged day after it: 1 to 7.

    `days` has shape (..., 7), and so has the result.
    """
    return _GAPS.take(np.asarray(days, bool) @ _BITS, axis=0)
