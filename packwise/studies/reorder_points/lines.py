"""Settings that are typed as one entry a line: sale periods, multipliers and buys."""

import re
from dataclasses import dataclass
from datetime import date

from packwise.retail.figures import Window

_DAYS = r"(?P<first>\d{4}-\d\d-\d\d)(?:\s+to\s+(?P<last>\d{4}-\d\d-\d\d))?"
# A subcategory's name comes last and is taken whole, since it may hold commas itself.
_SUBCATEGORY = r"(?:\s*,\s*(?P<subcategory>\S.*))?"
_NUMBER = r"\s*,\s*(?P<number>\d*\.?\d+)"
_LEAST_MULTIPLIER, _MOST_MULTIPLIER = 0.01, 100


@dataclass(frozen=True)
class Period:
    """The days from `first` to `last`, for one subcategory or for all."""

    first: date
    last: date
    subcategory: str | None
    multiplier: float

    def days_in(self, window: Window, subcategory: str | None) -> slice:
        """Return the days that it covers, counted from the window's start and on past its end."""
        if self.subcategory not in (None, subcategory):
            return slice(0)
        first, last = ((day - window.start).days for day in (self.first, self.last))
        return slice(max(first, 0), max(last + 1, 0))


def sale_period(line: str) -> Period:
    return _period(line, _DAYS + _SUBCATEGORY, "2025-11-24 to 2025-12-01, Tins")


def multiplier(line: str) -> Period:
    period = _period(line, _DAYS + _NUMBER + _SUBCATEGORY, "2025-12-01 to 2025-12-24, 1.7, Tins")
    if not _LEAST_MULTIPLIER <= period.multiplier <= _MOST_MULTIPLIER:
        raise ValueError(
            f'"{line}" needs a multiplier from {_LEAST_MULTIPLIER} to {_MOST_MULTIPLIER}'
        )
    return period


def buy(line: str) -> tuple[str, float]:
    """Return a SKU's code and the units bought of it."""
    found = _match(line, rf"(?P<sku>.+?){_NUMBER}", "100234, 1200")
    return found["sku"], float(found["number"])


def _period(line: str, pattern: str, example: str) -> Period:
    found = _match(line, pattern, example)
    try:
        first, last = map(date.fromisoformat, (found["first"], found["last"] or found["first"]))
    except ValueError:
        raise ValueError(f'"{line}" names a day that does not exist') from None
    if last < first:
        raise ValueError(f'"{line}" ends before it starts')
    return Period(first, last, found["subcategory"], float(found.get("number", 1)))


def _match(line: str, pattern: str, example: str) -> dict[str, str]:
    if not (found := re.fullmatch(pattern, line)):
        raise ValueError(f'"{line}" is not written like "{example}"')
    return found.groupdict()
