"""Naming the rows of sales whose dates no run will count."""

from datetime import date

import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import count, day
from packwise.retail import period
from packwise.retail.days import date_of, day_number
from packwise.retail.summing import NewFigures

_ROWS_NAMED = 10


def stray_notes(figures: NewFigures, selling: period.Selling) -> list[str]:
    """`selling` describes the series with the `figures` in it."""
    found, today = period.covered(selling, date.today()), day_number(date.today())
    if found and not (found.earlier or found.later):
        return []
    first, last = (day_number(found.first), day_number(found.last)) if found else (0, today)
    if first <= min(figures.lines.first_rows) and max(figures.lines.first_rows) + 6 <= last:
        return []
    frames = (frame.assign(end=frame["day"] + 6 * frame["weekly"]) for frame, _ in figures)
    outside = pd.concat(
        frame[(frame["units"] > 0) & ((frame["day"] < first) | (frame["end"] > last))]
        for frame in frames
    ).sort_values("row")
    future, unfinished = (
        outside["day"] > today,
        (outside["day"] <= today) & (outside["end"] > today),
    )
    notes = [
        f"{label}: {_named(rows)}. Runs leave out such figures. Delete any that is a mistake."
        for label, rows in (
            ("Dated in the future", outside[future]),
            ("Dated apart from all the other sales", outside[~future & ~unfinished]),
        )
        if len(rows)
    ]
    if weeks := int(unfinished.sum()):
        notes.append(f"Runs leave out this week until it has ended: {count(weeks, 'figure')}.")
    return notes


def _named(rows: pd.DataFrame) -> str:
    named = [
        f"row {each.row} ({each.sku} in {each.store} on {day(date_of(each.day))})"
        for each in rows[:_ROWS_NAMED].itertuples()
    ]
    return some(named + [""] * (len(rows) - len(named)), _ROWS_NAMED)
