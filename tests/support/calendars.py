"""Generated calendars, and a slow, obvious reading of one."""

from datetime import date, timedelta

from hypothesis import strategies as st

from packwise.retail.calendars import Calendar
from packwise.retail.days import day_number

MONDAY = date(2024, 1, 1)
_ZERO = day_number(MONDAY)


def weekly(weekdays, lead_days):
    return Calendar(tuple(day in weekdays for day in range(7)), lead_days)


def calendars():
    """Calendars with a bit of everything, in the weeks after `MONDAY`."""
    closure = st.tuples(st.integers(-5, 70), st.integers(1, 12))
    return st.builds(
        Calendar,
        weekdays=st.sets(st.integers(0, 6), min_size=1).map(lambda days: weekly(days, 0).weekdays),
        lead_days=st.integers(0, 9),
        every_weeks=st.sampled_from([1, 1, 2, 3]),
        first_day=st.integers(-3, 3).map(lambda weeks: _ZERO + 7 * weeks),
        closed=st.lists(closure.map(lambda c: (_ZERO + c[0], _ZERO + sum(c))), max_size=2).map(
            tuple
        ),
        least_gap_days=st.sampled_from([0, 0, 0, 3, 10]),
        today=st.integers(0, 60).map(_ZERO.__add__),
    )


def is_open(calendar, day):
    return not any(first <= day_number(day) < after for first, after in calendar.closed)


def delivery_days(calendar, start):
    """Return the days, counted from `start`, on which a delivery comes in the weeks around it."""

    def delivers(day):
        week = (day_number(day) - calendar.first_day) // 7
        listed = calendar.weekdays[day.weekday()] and week % calendar.every_weeks == 0
        return listed and is_open(calendar, day)

    days = [n for n in range(-80, 220) if delivers(start + timedelta(n))]
    if calendar.least_gap_days > 1:
        earliest = calendar.today + max(calendar.lead_days, 1) - day_number(start)
        kept = [min(n for n in days if n >= earliest)]
        for n in days:
            kept += [n] * (n - kept[-1] >= calendar.least_gap_days)
        for n in reversed(days):
            kept[:0] = [n] * (kept[0] - n >= calendar.least_gap_days)
        return kept
    return days


def arrivals(calendar, start):
    """Return the morning of the delivery for each evening on which an order can be placed."""
    return {day - max(calendar.lead_days, 1): day for day in delivery_days(calendar, start)}


def cover_days(calendar, start, evening):
    """Count the days after an evening until the delivery that follows its own."""
    own = evening + max(calendar.lead_days, 1)
    return min(day for day in delivery_days(calendar, start) if day > own) - evening - 1
