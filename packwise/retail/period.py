"""The days that a series really covers. One mistyped date must not move them for everyone.

Each version of a series keeps how many figures above zero it has on each day, and in each week.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from packwise.base.formatting import count, day
from packwise.retail.days import date_of, day_number
from packwise.retail.fields import TableDefinition
from packwise.retail.figures import Unpacked

Selling = Counter[int]
"""Numbers of figures, by twice their day's number, plus one if they are weekly."""
_USUAL_DAYS = 28
_A_FEW = 3


@dataclass(frozen=True)
class Period:
    """`earlier` and `later` count the figures outside it, but for the `unfinished` week's."""

    first: date
    last: date
    earlier: int
    later: int
    unfinished: int


def selling_in(table: TableDefinition, figures: Unpacked) -> Selling:
    """Every share counts, since one of zero says the most."""
    keys = (2 * figures.day + figures.weekly)[(figures.numbers["units"] > 0) | table.of_shares]
    counts = np.bincount(keys - (least := int(keys.min(initial=2**30))))
    found = np.flatnonzero(counts)
    return Counter(dict(zip((found + least).tolist(), counts[found].tolist(), strict=True)))


def as_stored(selling: Selling) -> list[tuple[int, int]]:
    return sorted((+selling).items())


def covered(selling: Selling, today: date) -> Period | None:
    """Leave out figures that end after `today`, and strays at either end."""
    keys, counts = np.array(as_stored(selling), int).reshape(-1, 2).T
    starts, ends = keys // 2, keys // 2 + 6 * (keys % 2)
    if not (past := ends <= day_number(today)).any():
        return None
    last = _last_sound_day(ends[past], counts[past], least_gap=1)
    kept = ends <= last
    first = -_last_sound_day(-starts[kept], counts[kept], least_gap=_USUAL_DAYS)
    earlier, later = int(counts[kept & (starts < first)].sum()), int(counts[~kept].sum())
    unfinished = int(counts[~past & (starts <= day_number(today))].sum())
    return Period(date_of(first), date_of(last), earlier, later - unfinished, unfinished)


def _last_sound_day(days: NDArray[np.int_], counts: NDArray[np.int_], least_gap: int) -> int:
    """Return the first day that only strays follow, or else the last day.

    Strays are under a fifth of what the four weeks before lead one to expect, by more than chance.
    They are also a mere few figures, or after a gap, up to a quarter of a usual day's.
    """
    days, places = np.unique(days, return_inverse=True)
    so_far = np.bincount(places, counts).cumsum()
    before = np.r_[0, so_far][np.searchsorted(days, days - _USUAL_DAYS, "right")]
    usual, following = (so_far - before) / _USUAL_DAYS, so_far[-1] - so_far
    gap = np.diff(days, append=days[-1])
    few = (following <= _A_FEW) | ((gap > _A_FEW) & (following <= usual / 4))
    unexpected = usual * (days[-1] - days) >= 5 * following + 4
    strays = few & unexpected & (gap >= least_gap) & (so_far >= 10 * following)
    return int(days[strays.argmax() if strays.any() else -1])


def left_out(found: Period | None) -> Iterator[tuple[str, str]]:
    """Yield a sentence on each kind of figure that no run counts, and a query for strays."""
    if found and found.earlier:
        figures, before = count(found.earlier, "figure"), found.first - timedelta(1)
        yield (
            f"Runs leave out {figures} of sales dated long before {day(found.first)}, when the "
            "others start.",
            f"end={before}",
        )
    if found and found.later:
        figures, after = count(found.later, "figure"), found.last + timedelta(1)
        yield (
            f"Runs leave out {figures} of sales dated after {day(found.last)}: in the future, or "
            "apart from all the others.",
            f"start={after}",
        )
    if found and found.unfinished:
        yield "Runs leave out this week's weekly sales until it has ended.", ""
