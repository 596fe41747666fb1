"""The one clock: on which evenings a store can order, and when each order is on its shelf.

Each day the delivery arrives, shoppers buy, expired stock goes, stock is counted, and the store
orders. A morning order is the previous evening's, with a day more of lead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.retail.days import day_number, weekday_of

NO_ORDER = -1
NEVER = 1_000_000
"""A day number after any date."""

# A delivery that is further off than this is taken never to come.
_DAYS_AHEAD = 2 * DAYS_A_YEAR


class Calendar(NamedTuple):
    """When one item can be delivered. Days are numbered as in `days`.

    An order placed on the evening of day t is on the shelf on the morning of t + `lead_days`, and
    a lead of 0 acts as 1. The `weekdays` have deliveries in the seven days from `first_day`, and
    again `every_weeks` later. `closed` holds stretches with no sales and no deliveries, each as its
    first day and the day after its last. A supplier's deliveries are `least_gap_days` apart,
    counted from the first that an order on the evening of `today` can reach.
    """

    weekdays: tuple[bool, ...]
    lead_days: int = 1
    every_weeks: int = 1
    first_day: int = 0
    closed: tuple[tuple[int, int], ...] = ()
    least_gap_days: int = 0
    today: int = 0

    def ordered_on(self, weekdays: Sequence[bool], every_weeks: int, start: date) -> "Calendar":
        """Return the calendar if orders go out on these evenings instead, from `start` on."""
        lead = max(self.lead_days, 1)
        arriving = tuple(np.roll(weekdays, lead).tolist())
        first_day = day_number(start) + lead
        return self._replace(weekdays=arriving, every_weeks=every_weeks, first_day=first_day)


@dataclass(frozen=True, eq=False)
class Calendars:
    """The calendars of many items. `chosen` has the items' shape, and points into `different`."""

    different: Sequence[Calendar]
    chosen: Ints

    @classmethod
    def of(cls, calendars: Sequence[Calendar]) -> Self:
        numbers: dict[Calendar, int] = {}
        chosen = [numbers.setdefault(each, len(numbers)) for each in calendars]
        return cls(list(numbers), np.array(chosen, np.intp))

    @classmethod
    def weekly(cls, weekdays: ArrayLike, lead_days: Ints) -> Self:
        """Take a lead for each store, and seven flags for all of them or for each."""
        flags = np.broadcast_to(np.asarray(weekdays, bool), (len(lead_days), 7))
        if not flags.any(axis=1).all():
            raise ValueError("Every store needs at least one delivery day")
        return cls.of(list(map(Calendar, map(tuple, flags.tolist()), lead_days.tolist())))

    @classmethod
    def stacked(cls, rows: Sequence["Calendars"]) -> Self:
        """Join calendars of one shape along a new first axis."""
        joined = cls.of([each for row in rows for each in row.different])
        starts = np.cumsum([0, *(len(row.different) for row in rows[:-1])])
        places = [start + row.chosen for start, row in zip(starts, rows, strict=True)]
        return cls(joined.different, joined.chosen[np.array(places)])

    def one_of_each(self) -> Self:
        return replace(self, chosen=np.arange(len(self.different)))

    @property
    def lead_days(self) -> Ints:
        return np.array([each.lead_days for each in self.different], np.int64)[self.chosen]

    @property
    def gap_days(self) -> Floats:
        """The mean time between deliveries, closures aside."""
        gaps = [
            max(7 * each.every_weeks / sum(each.weekdays), each.least_gap_days)
            for each in self.different
        ]
        return np.array(gaps, float)[self.chosen]

    def next_order(self, today: date) -> tuple[Ints, Ints]:
        """Return the days from this evening to the next order's, and to its arrival.

        Both are `NO_ORDER` if there is none for a year.
        """
        each = self.one_of_each()
        arrival = each.schedule(today, DAYS_A_YEAR + 1).arrival
        evening = (arrival != NO_ORDER).argmax(axis=1)
        due = arrival[each.chosen, evening]
        return np.where(due == NO_ORDER, NO_ORDER, evening)[self.chosen], due[self.chosen]

    def days_left(self, today: date) -> Floats:
        """Return the days on sale from the next order's arrival on; infinite if over a year's."""
        each = self.one_of_each()
        on_sale, (_, due) = each.schedule(today, 2 * DAYS_A_YEAR).on_sale, each.next_order(today)
        left = (on_sale & (np.arange(on_sale.shape[1]) >= due[:, None])).sum(axis=1)
        return np.where(on_sale[:, DAYS_A_YEAR:].any(axis=1), np.inf, left)[self.chosen]

    def schedule(self, start: date, days: int) -> "Schedule":
        return Schedule(self, day_number(start), days)


class Schedule:
    """Some days of many calendars. Each array has the items' shape, and then an axis of days.

    A day in an array counts from the first, and may lie beyond the last.
    """

    def __init__(self, calendars: Calendars, first: int, days: int) -> None:
        # Whole years are worked out, so that items with slightly different days can share them.
        years = first // DAYS_A_YEAR, (first + days) // DAYS_A_YEAR + 1
        start, stop = (DAYS_A_YEAR * year for year in years)
        wanted = slice(first - start, first - start + days)
        self._rows = np.array([_days(each, start, stop)[:, wanted] for each in calendars.different])
        self._chosen, self._day = calendars.chosen, np.arange(days, dtype=np.int32)

    @cached_property
    def arrival(self) -> Ints:
        """The morning on which this evening's order arrives, or `NO_ORDER`."""
        wait = self._rows[:, 0]
        return np.where(wait > 0, self._day + wait, np.int32(NO_ORDER)).take(self._chosen, axis=0)

    @cached_property
    def cover_days(self) -> Ints:
        """The days after this evening that its order must last: until the following delivery."""
        return self._rows[:, 1].take(self._chosen, axis=0)

    @cached_property
    def selling_days(self) -> Ints:
        """The days on sale that the next order, this evening's or a later one, must last."""
        return self._rows[:, 2].take(self._chosen, axis=0)

    @cached_property
    def days_to_delivery(self) -> Ints:
        """The days after this evening until any delivery, whenever it was ordered."""
        return self._rows[:, 3].take(self._chosen, axis=0)

    @cached_property
    def on_sale(self) -> Bools:
        return (self._rows[:, 4] > 0).take(self._chosen, axis=0)


@lru_cache(maxsize=2048)
def _days(calendar: Calendar, start: int, stop: int) -> Ints:
    """Return a row for each of a `Schedule`'s arrays, with a wait in place of the arrival."""
    lead, span = max(calendar.lead_days, 1), [start, stop]
    span += [calendar.today] * (calendar.least_gap_days > 1)
    day = np.arange(min(span), max(span) + lead + _DAYS_AHEAD)
    on_sale = np.ones(len(day), bool)
    for first, after in calendar.closed:
        on_sale[max(first - day[0], 0) : max(after - day[0], 0)] = False
    in_week = (day - calendar.first_day) // 7 % calendar.every_weeks == 0
    deliveries = day[np.array(calendar.weekdays)[weekday_of(day)] & in_week & on_sale]
    if calendar.least_gap_days > 1:
        deliveries = _spaced(deliveries, calendar.least_gap_days, calendar.today + lead)

    # The last order of all must last until the item goes off sale.
    stops = np.append(deliveries, day[on_sale].max(initial=day[0]) + 1)
    evening, days_on_sale = np.arange(start, stop), on_sale.cumsum()

    def last_day_before(after: Ints) -> Ints:
        return np.maximum(stops[np.searchsorted(deliveries, after, "right")] - 1, evening)

    ordering = np.append(deliveries - lead, day[-1] - lead)[
        np.searchsorted(deliveries, evening + lead)
    ]
    covered = np.maximum(last_day_before(ordering + lead), ordering)
    rows = [
        (ordering == evening) * lead,
        last_day_before(evening + lead) - evening,
        days_on_sale[covered - day[0]] - days_on_sale[ordering - day[0]],
        last_day_before(evening) - evening,
        on_sale[evening - day[0]],
    ]
    return np.array(rows, np.int32)


def _spaced(days: Ints, gap: int, earliest: int) -> Ints:
    """Keep the first of `days` from `earliest` on, and from it both ways each that is `gap` on."""
    if not len(days):
        return days
    middle = min(int(np.searchsorted(days, earliest)), len(days) - 1)
    kept = []
    for run in (days[middle::-1], days[middle:]):
        kept.append(int(run[0]))
        for day in run.tolist():
            if abs(day - kept[-1]) >= gap:
                kept.append(day)
    return np.unique(kept)
