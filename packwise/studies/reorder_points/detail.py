"""The long tables behind one item's page: its risk curve, quantities and daily stock."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from packwise.reorder_points import Backtest, Comparison, Levels, stockout_risk
from packwise.retail.goods import in_units
from packwise.studies.frames import Columns, joined
from packwise.studies.reorder_points.inputs import SkuInputs

_STOCK_LEVELS = 200
_IN_STEPS = {"stock", "ideal_stock", "units", "reorder_point", "order_quantity"}
_IN_STEPS |= {"average_stock", "average_held", "unmet_units"}


def risk_stocks(reorder_point: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Return stock levels from 0 to well past each reorder point, and which of them to keep.

    A fast seller's are thinned evenly, and always include the reorder point.
    """
    point = reorder_point[:, None]
    top = np.ceil(point * 1.25) + 2
    stride = np.ceil((top + 1) / _STOCK_LEVELS)
    stock = point % stride + stride * np.arange(min(top.max() + 1, _STOCK_LEVELS))
    return stock, stock <= top


def risk(inputs: SkuInputs, levels: Levels) -> Columns:
    stock, kept = risk_stocks(levels.reorder_point)
    chance = stockout_risk(stock, levels.risk_units[:, None], levels.dispersion[:, None])
    return _rows(inputs, kept & levels.fitted[:, None], stock=stock, stockout_probability=chance)


def quantities(inputs: SkuInputs, levels: Levels) -> Columns:
    different = np.diff(levels.quantities, axis=1, prepend=0) > 0
    return _rows(
        inputs,
        different & levels.fitted[:, None],
        order_quantity=levels.quantities,
        yearly_cost=levels.yearly_cost,
        **vars(levels.tried),
    )


def daily_stock(
    inputs: SkuInputs, levels: Levels, history: Comparison, later: Backtest | None
) -> Columns:
    """Give a store's later weeks if it was tested, and else the days that it was fitted to."""

    def days(played: Comparison, stores: NDArray[np.bool_]) -> Columns:
        day = np.arange(played.start, levels.day)
        return _rows(
            inputs,
            stores[:, None] & (day >= levels.day - played.days[:, None]),
            date=np.datetime64(inputs.sales.history.start, "s") + day.astype("m8[D]"),
            units=played.demand,
            reorder_point=played.reorder_point,
            order_quantity=played.order_quantity,
            stock=played.stock,
            ideal_stock=played.ideal_stock,
        )

    if later is None:
        return days(history, levels.fitted)
    return joined([days(later, later.tested), days(history, levels.fitted & ~later.tested)])


def _rows(inputs: SkuInputs, kept: NDArray[np.bool_], **grids: NDArray[Any]) -> Columns:
    """Flatten grids with a row for each store, keeping the flagged cells."""
    grids |= {name: in_units(grids[name], inputs.unit_step) for name in _IN_STEPS & {*grids}}
    keyed = {"sku": np.array(inputs.sku, object), "store": inputs.stores[:, None], **grids}
    return {name: np.broadcast_to(values, kept.shape)[kept] for name, values in keyed.items()}
