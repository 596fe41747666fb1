"""From a file's lines to one figure per SKU, store and day or week."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from app.errors import invalid
from app.formatting import count
from app.series.layout import monday_of, weekday_of

Grain = Literal["day", "week"]

_KEYS = ["sku", "store", "day", "weekly"]
_TICKET_SUMS = ["tickets", "squared_units"]


@dataclass
class NewFigures:
    """`frame` has a block's columns, `sku`, and the `row` in the file where each figure starts.

    `partial` marks a figure whose week the file covers only in part.
    """

    frame: pd.DataFrame
    weekly: bool
    notes: list[str] = field(default_factory=list)


def sum_lines(lines: pd.DataFrame, grain: Grain | None, stored_weekly: bool) -> NewFigures:
    """Add up `lines`, which are indexed by their row in the file."""
    day = lines["date"].to_numpy().astype("datetime64[D]").astype(np.int32)
    dates = np.sort(pd.unique(day))
    notes = []
    stated = lines["grain"].notna().to_numpy() if "grain" in lines else np.zeros(len(day), bool)
    if grain is None and not stated.all():
        one_weekday = len(set(weekday_of(dates))) == 1
        grain = "week" if (one_weekday if len(dates) >= 3 else stored_weekly) else "day"
        if grain == "week":
            reason = "every date is on one weekday" if len(dates) >= 3 else "the stored ones are"
            notes.append(f"Read as weekly figures, because {reason}.")
    weekly = np.full(len(day), grain == "week")
    if stated.any():
        weekly[stated] = (lines["grain"] == "week").to_numpy()[stated]

    figures = _add_up(
        lines.drop(columns=["date", "grain"], errors="ignore").assign(
            day=np.where(weekly, monday_of(day), day), weekly=weekly, row=lines.index
        )
    )
    if weekly.any() and not weekly.all():
        _refuse_days_beside_their_week(figures)
    if negative := int((figures["units"] < 0).sum()):
        figures["units"] = figures["units"].clip(lower=0)
        notes.append(f"{count(negative, 'figure')} fell below zero after returns; stored as zero.")
    figures["partial"] = _in_partial_week(figures, dates)
    return NewFigures(figures, bool(weekly.mean() > 0.5), notes)


def _add_up(lines: pd.DataFrame) -> pd.DataFrame:
    groups = lines.groupby(_KEYS, observed=True, sort=False)
    figures = groups.agg(units=("units", "sum"), row=("row", "first"))
    figures["units"] = figures["units"].round(9)
    if "ticket" in lines and lines["ticket"].notna().any():
        sizes = lines.groupby([*_KEYS, "ticket"], observed=True, sort=False)["units"].sum()
        purchases = pd.DataFrame({"tickets": sizes > 0, "squared_units": sizes.clip(lower=0) ** 2})
        figures = figures.join(purchases.groupby(level=_KEYS, observed=True, sort=False).sum())
    elif set(_TICKET_SUMS) <= set(lines.columns):
        figures = figures.join(groups[_TICKET_SUMS].sum(min_count=1))
    figures = figures.reindex(columns=["units", "row", *_TICKET_SUMS])
    return figures.astype(dict.fromkeys(_TICKET_SUMS, float)).reset_index()


def _refuse_days_beside_their_week(figures: pd.DataFrame) -> None:
    weeks = figures.assign(week=monday_of(figures["day"].to_numpy()))
    mixed = weeks.groupby(["sku", "store", "week"], observed=True)["weekly"].transform("any")
    if len(clash := figures[mixed & ~figures["weekly"]]):
        cause = "is a day's figure, but the file also has its whole week for that SKU and store"
        raise invalid(cause, row=int(clash["row"].min()))


def _in_partial_week(figures: pd.DataFrame, dates: np.ndarray) -> np.ndarray:
    """A week is covered if the file's dates reach over all of its trading days."""
    monday = monday_of(figures["day"].to_numpy())
    weekdays = weekday_of(dates)
    whole_week_covered = (dates[0] <= monday) & (monday + 6 <= dates[-1])
    if len(set(weekdays)) == 1:
        return ~figures["weekly"].to_numpy() & ~whole_week_covered
    if dates[-1] - dates[0] < 7:
        return ~whole_week_covered
    # A file of over a week shows which weekdays the chain trades on.
    return (monday + weekdays.min() < dates[0]) | (monday + weekdays.max() > dates[-1])
