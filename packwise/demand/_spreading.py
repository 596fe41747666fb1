"""Seeded draws, and turning weekly sales into daily ones."""

import hashlib

import numpy as np

from packwise._arrays import Floats, Ints, kernel
from packwise.demand._history import History

# A draw for each unit gives the same law as a multinomial one, and is quicker up to about here.
_MOST_DRAWN_SINGLY = 255
# One 64-bit draw holds this many weekdays, as its digits in base 7.
_DIGITS = 22


def random_stream(seed: int, *names: str) -> np.random.Generator:
    """Return a generator that depends only on the seed and the names, such as a SKU's code.

    A SKU's result is then the same whichever other SKUs are in the run, on any number of workers.
    """
    digest = hashlib.blake2b("\0".join(names).encode(), digest_size=8).digest()
    return np.random.default_rng([seed, int.from_bytes(digest)])


def spread_weeks(weekly_units: Floats, random: np.random.Generator) -> Floats:
    """Give each whole unit of a week to a day drawn at random; shape (...) becomes (..., 7).

    A fraction left over (goods sold by weight) goes to one more drawn day, so totals are kept.
    """
    weeks = np.asarray(weekly_units, dtype=float).ravel()
    if not 0 <= weeks.min(initial=0) <= weeks.max(initial=0) < np.inf:
        raise ValueError("weekly_units must be finite and not negative")
    whole = weeks.astype(np.int64)
    many = np.flatnonzero(whole > _MOST_DRAWN_SINGLY)
    few = np.where(whole > _MOST_DRAWN_SINGLY, 0, whole)
    days = _deal(few, random.integers(7**_DIGITS, size=few.sum() // _DIGITS + 1, dtype=np.uint64))
    if len(many):
        days[many] = random.multinomial(whole[many], np.full(7, 1 / 7))
    if len(broken := np.flatnonzero(weeks > whole)):
        days[broken, random.integers(7, size=len(broken))] += weeks[broken] - whole[broken]
    return days.reshape(*np.shape(weekly_units), 7)


def spread_history(history: History, random: np.random.Generator) -> History:
    """Return a history with each week's whole units given to its days afresh, at random.

    Weeks are drawn in order, so no day depends on later sales, as a test on later weeks needs.
    A fraction left over is shared evenly. A week that the history cuts is drawn as a whole one
    at the same daily rate, so only the totals of whole weeks are kept exactly.
    """
    weeks = (history.weekly_units * 7 / history.week_days).T.round(9)
    days = np.array([spread_weeks(week, random) for week in np.floor(weeks)])
    days += (weeks % 1 / 7)[:, :, None]
    by_store, first = days.transpose(1, 0, 2).reshape(history.stores, -1), history.start.weekday()
    return History(history.start, by_store[:, first : first + history.days])


@kernel
def _deal(units: Ints, draws: Ints) -> Floats:
    """Count each week's units by weekday. `draws` have a digit for every unit, week after week.

    No week has over 255 units.
    """
    weekdays, seven = np.empty((len(draws), _DIGITS), np.uint8), np.uint64(7)
    for row, draw in enumerate(draws):
        for digit in range(_DIGITS):
            rest = draw // seven
            weekdays[row, digit], draw = draw - rest * seven, rest
    in_turn = weekdays.ravel()
    days, at = np.empty((len(units), 7)), 0
    for week in range(len(units)):
        # A byte for each weekday, so that the count stays in one register.
        counts = np.int64(0)
        for weekday in in_turn[at : at + units[week]]:
            counts += 1 << 8 * np.int64(weekday)
        for day in range(7):
            days[week, day] = counts >> 8 * day & 255
        at += units[week]
    return days
