"""Items' past and coming weeks, added up for the charts of a SKU, a category or a store."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from packwise.forecast.accuracy import Trial
from packwise.forecast.outlook import Forecast, Outlook
from packwise.studies.forecast.adjustments import CODES

Grids = dict[str, NDArray[Any]]

_EMPTY = [CODES["out_of_stock"], CODES["silent"]]
_OTHERWISE = [CODES[name] for name in ("stopped", "bulk", "return", "missing")]
_IN_UNITS = {"sales": 1, "demand": 1, "forecast": 1, "variance": 2}


def item_weeks(
    outlook: Outlook,
    reasons: NDArray[np.uint8],
    mondays: NDArray[Any],
    trial: Trial | None,
    ahead: Forecast,
    closed_ahead: NDArray[np.bool_],
    step: NDArray[Any],
) -> Grids:
    """Return arrays of items × weeks: those between the `mondays`, and then those `ahead`."""
    items, coming = outlook.items, ahead.mean.shape[1]
    edges = items.periods.ended_by(mondays)

    def past(values: NDArray[Any], join: np.ufunc = np.add) -> NDArray[Any]:
        values = values[:, edges[0] : edges[-1]]
        as_is = len(edges) - 1 == values.shape[1]
        return values if as_is else join.reduceat(values, edges[:-1] - edges[0], axis=1)

    def flags(values: NDArray[Any]) -> NDArray[Any]:
        return past(values, np.logical_or)

    def among(codes: list[int]) -> NDArray[Any]:
        return flags(np.isin(np.arange(len(CODES) + 1), codes)[reasons])

    unknown = np.full((len(items), 1), np.nan, np.float32)
    untested = unknown.repeat(len(edges) - 1 - (trial.forecast.shape[1] if trial else 0), axis=1)
    later, never = unknown.repeat(coming, axis=1), np.zeros((len(items), coming), bool)
    started = np.logical_or.accumulate(past(items.sales) > 0, axis=1)
    pieces = {
        "sales": [past(items.sales), later],
        "demand": [past(outlook.demand * (reasons != CODES["stopped"])), later],
        "forecast": [untested, *([trial.forecast] if trial else []), ahead.mean],
        "variance": [untested, *([trial.variance] if trial else []), ahead.variance],
        "items": [started, ~never],
        "promoted": [flags(outlook.promoted) & started, ahead.promoted],
        "empty": [among(_EMPTY), never],
        "closed": [flags(items.open_share(items.periods) < 1) & started, closed_ahead],
        "adjusted": [among(_OTHERWISE), never],
    }
    grids = {name: np.concatenate(each, axis=1, dtype=np.float32) for name, each in pieces.items()}
    for name, power in _IN_UNITS.items() if (step != 1).any() else ():
        grids[name] *= step[:, None] ** power
    return grids


def added_up(grids: Grids, group: NDArray[Any]) -> tuple[NDArray[Any], Grids]:
    """Add up arrays whose first axis is the items. Return each group's first item too."""
    _, examples, number = np.unique(group, return_index=True, return_inverse=True)
    members = csr_array((np.ones(len(group), np.float32), (number, np.arange(len(group)))))
    return examples, {name: members @ values for name, values in grids.items()}


def as_rows(
    keys: Grids, sums: Grids, mondays: NDArray[Any], last: int | None = None
) -> pd.DataFrame:
    """Return a row for each group and week, or for its `last` weeks."""
    kept = slice(-last if last else None, None)
    weeks, groups = mondays[kept].astype("M8[D]"), len(next(iter(keys.values())))
    rows = np.arange(groups).repeat(len(weeks))
    return pd.DataFrame(
        {name: pd.array(values, "str").take(rows) for name, values in keys.items()}
        | {"week": np.tile(weeks.astype("M8[s]"), groups)}
        | {name: values[:, kept].astype(float).ravel().round(3) for name, values in sums.items()},
        copy=False,
    )
