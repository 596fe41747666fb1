"""Whether lines that don't say so are days' or weeks'. A wrong guess replaces whole weeks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from app.errors import InvalidInputError, invalid
from app.series import period, versions
from app.series.layout import monday_of, quarter_of, weekday_of
from app.series.lines import Lines
from app.series.models import Block
from app.series.packing import unpack
from app.series.summing import Grain

_SKUS_AT_ONCE = 200


def likely_grain(session: Session, series: str, lines: Lines) -> tuple[Grain, list[str]]:
    """Go by the lines if they show it, and else by what their own SKUs have. Return notes too."""
    dates = np.array(sorted(lines.first_rows))
    one_weekday = len(set(weekday_of(dates))) == 1
    looks_weekly = len(dates) >= 3 and one_weekday
    stored = period.selling_of(versions.latest(session, series))
    if lines.timed or (len(dates) >= 3 and not one_weekday):
        if (
            len(dates) >= 3
            and any(2 * monday + 1 in stored for monday in monday_of(dates).tolist())
            and not any(map(_has_two_days_of_a_week, lines.groups()))
            and any(True in found for found in _own_grains(session, series, lines))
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
    for found in _own_grains(session, series, lines):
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


def _has_two_days_of_a_week(lines: pd.DataFrame) -> bool:
    days = lines[["sku", "store", "date"]].drop_duplicates()
    weeks = monday_of(days["date"].to_numpy("datetime64[D]").astype(int))
    return bool(days.assign(date=weeks).duplicated().any())


def _unclear(doubt: str) -> InvalidInputError:
    return invalid(
        f"It is not clear whether the figures are daily or weekly: {doubt}. "
        "Choose the grain (--grain day or --grain week, or a field named grain)."
    )


def _own_grains(session: Session, series: str, lines: Lines) -> Iterator[set[bool]]:
    """Yield whether the stored figures nearest to the lines are weekly, some SKUs at a time.

    Those are a SKU's figures in the lines' weeks if it has any, and else in its nearest week.
    """
    weeks = np.unique(monday_of(np.array(list(lines.first_rows))))
    version, skus = versions.current_version(session, series), sorted(lines.codes("sku"))
    for start in range(0, len(skus), _SKUS_AT_ONCE):
        some = skus[start : start + _SKUS_AT_ONCE]
        index = versions.visible_blocks(series, version, Block.sku, Block.quarter, skus=some)
        blocks = pd.DataFrame(session.execute(index).all(), columns=["sku", "quarter"])
        if blocks.empty:
            continue
        near = blocks[_nearest(blocks["sku"], blocks["quarter"], np.unique(quarter_of(weeks)))]
        wanted = index.add_columns(Block.data).where(
            Block.quarter.in_(set(near["quarter"].tolist()))
        )
        owners, _, data = zip(*session.execute(wanted), strict=True)
        figures = unpack(*data)
        owner = pd.Series(pd.factorize(np.array(owners, object))[0].repeat(figures.sizes))
        nearest = _nearest(owner, pd.Series(monday_of(figures.day)), weeks)
        yield set(np.unique(figures.weekly[nearest]).tolist())


def _nearest(groups: pd.Series, values: pd.Series, targets: np.ndarray) -> np.ndarray:
    """Flag the values of each group that are nearest to any of the sorted `targets`."""
    above = np.searchsorted(targets, values).clip(max=len(targets) - 1)
    distance = np.minimum(abs(values - targets[above]), abs(values - targets[(above - 1).clip(0)]))
    return np.asarray(distance == pd.Series(distance).groupby(groups).transform("min"))
