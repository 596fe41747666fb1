"""Whether lines that don't say so are days' or weeks'. A wrong guess replaces whole weeks."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from packwise.base.errors import InvalidInputError, invalid
from packwise.retail.days import monday_of, weekday_of
from packwise.retail.lines import Lines
from packwise.retail.summing import Grain


def likely_grain(
    lines: Lines, stored: Collection[int] = (), own_grains: Iterable[set[bool]] = ()
) -> tuple[Grain, list[str]]:
    """Go by the lines if they show it, and else by what their own SKUs have. Return notes too.

    `stored` has the keys of the series' `Selling`. `own_grains` is read only as far as needed.
    """
    dates = np.array(sorted(lines.first_rows))
    one_weekday = len(set(weekday_of(dates))) == 1
    looks_weekly = len(dates) >= 3 and one_weekday
    if lines.timed or (len(dates) >= 3 and not one_weekday):
        if (
            len(dates) >= 3
            and any(2 * monday + 1 in stored for monday in monday_of(dates).tolist())
            and not any(map(_has_two_days_of_a_week, lines.groups()))
            and any(True in found for found in own_grains)
        ):
            raise _unclear("they would replace weeks, but each is alone in its week")
        if lines.timed:
            note = "Read as daily figures, because the lines have times or tickets."
            return "day", [note] * looks_weekly
        note = "The dates are a month or more apart, but each is read as one day's figure."
        return "day", [note] * bool(np.diff(dates).min() >= 28)
    grains = {key % 2 == 1 for key in stored}
    if not looks_weekly and True not in grains:
        return "day", []
    own = set[bool]()
    for found in own_grains:
        if (own := own | found) >= grains:
            break
    if own == {True}:
        return "week", ["Read as weekly figures, because the stored ones of these SKUs are."]
    if own == {False} and not (looks_weekly and dates[-1] > max(stored, default=0) // 2):
        return "day", ["Read as daily figures, because the stored ones of these SKUs are."]
    if not own and looks_weekly:
        return "week", ["Read as weekly figures, because every date is on one weekday."]
    doubt = {
        0: "these SKUs have no figures yet, and others have weekly ones",
        1: "every date is on one weekday, but these SKUs have daily figures",
        2: "some of these SKUs have daily figures, and some weekly ones",
    }[len(own)]
    raise _unclear(doubt)


def likely_grain_of_shares(
    lines: Lines, own_grains: Iterable[set[bool]] = (), sales_grains: Iterable[set[bool]] = ()
) -> tuple[Grain, list[str]]:
    """A list of the days out of stock may fall on one weekday by chance, so weeks need more."""
    if lines.timed or np.count_nonzero(lines.by_weekday) > 1:
        return "day", []
    several, why = len(lines.first_rows) >= 3, ""
    if several and any((group["in_stock"] == 1).any() for group in lines.groups()):
        why = "every date is on one weekday, in stock or not"
    elif own := set[bool]().union(*own_grains):
        why = "the stored ones of these SKUs are" * (own == {True})
    elif (several or lines.by_weekday[0]) and any(True in found for found in sales_grains):
        why = "the sales of these SKUs are"
    if why:
        return "week", [f"Read as weekly figures, because {why}."]
    return "day", [
        "Read as daily figures. If they are weeks', say so (--grain week, or a field named grain)."
    ]


def _has_two_days_of_a_week(lines: pd.DataFrame) -> bool:
    days = lines[["sku", "store", "date"]].drop_duplicates()
    weeks = monday_of(days["date"].to_numpy("datetime64[D]").astype(int))
    return bool(days.assign(date=weeks).duplicated().any())


def _unclear(doubt: str) -> InvalidInputError:
    return invalid(
        f"It is not clear whether the figures are daily or weekly: {doubt}. "
        "Choose the grain (--grain day or --grain week, or a field named grain)."
    )
