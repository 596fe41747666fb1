"""Each stretch in which an item's demand was not taken to be its sales."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.forecast import tracking
from packwise.forecast.outlook import Outlook
from packwise.studies.forecast.tables import KINDS

CODES = {name: code for code, name in enumerate(KINDS, 1)}
_UNKNOWN = ("stopped", "missing", "out_of_season", "not_on_sale")
_OF_WHOLE_SKUS = ("missing", "out_of_season")


def reasons(outlook: Outlook) -> NDArray[np.uint8]:
    """Return one of `CODES` for each item and period, or 0 where the sales stand."""
    items, by_status = outlook.items, np.zeros(6, np.uint8)
    named = {"out_of_stock": tracking.OUT_OF_STOCK, "silent": tracking.SILENT}
    for name, status in (named | {"bulk": tracking.BULK, "return": tracking.RETURN}).items():
        by_status[status] = CODES[name]
    found, selling = by_status[outlook.status], items.sales > 0
    if (left_out := (outlook.counted == 0) | outlook.resting).any():
        left_out &= np.logical_or.accumulate(selling, axis=1) & (items.sales >= 0)
        is_open = items.open_share(items.periods) > 0
        found[left_out & is_open & (outlook.model.known(items, items.periods) == 0)] = CODES[
            "missing"
        ]
        found[left_out & is_open & outlook.resting] = CODES["out_of_season"]
        found[left_out & ~is_open & selling] = CODES["not_on_sale"]
    if len(stopped := np.flatnonzero(outlook.stopped())):
        since = ~np.logical_or.accumulate(selling[stopped, ::-1], axis=1)[:, ::-1]
        since &= selling[stopped].any(axis=1, keepdims=True)
        found[stopped] = np.where(since, CODES["stopped"], found[stopped])
    return found


def listed(
    outlook: Outlook, found: NDArray[np.uint8], stores: NDArray[Any], step: NDArray[Any]
) -> pd.DataFrame:
    """Return the table's rows. What a SKU's stores have in common is listed once, with no store."""
    items, periods = outlook.items, found.shape[1]
    cells = np.flatnonzero(found)
    code, (item, period) = found.take(cells), np.divmod(cells, periods)
    starts = np.flatnonzero(
        (np.diff(cells, prepend=-2) > 1) | (np.diff(code, prepend=0) != 0) | (period == 0)
    )
    lasts, item = np.append(starts[1:], len(cells))[: len(starts)] - 1, item[starts]

    def added(values: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(values.take(cells).astype(float), starts) * step[item]

    reason = np.array(["", *KINDS], object)[code[starts]]
    rows = pd.DataFrame(
        {
            "sku": np.array(items.skus, object)[items.sku[item]],
            "store": stores[items.store[item]],
            "start": items.periods.edges[period[starts]].astype("M8[D]"),
            "end": (items.periods.edges[period[lasts] + 1] - 1).astype("M8[D]"),
            "reason": reason,
            "sales": added(items.sales).round(3),
            "demand": np.where(np.isin(reason, _UNKNOWN), np.nan, added(outlook.demand).round(3)),
            "stores": 1,
        }
    )
    if not (shared := rows["reason"].isin(_OF_WHOLE_SKUS)).any():
        return rows
    joined = (
        rows[shared]
        .groupby(["sku", "start", "end", "reason"], as_index=False)
        .agg(store=("store", "first"), sales=("sales", "sum"), stores=("stores", "sum"))
    )
    joined["store"] = joined["store"].where(joined["stores"] == 1)
    return pd.concat([rows[~shared], joined])
