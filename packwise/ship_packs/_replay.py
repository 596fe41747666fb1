"""The replay method: set up the stores' reviews and levels, play the days, measure the DCs."""

from typing import Any

import numpy as np

from packwise._arrays import Floats, Ints
from packwise.demand import days_to_next, demand_ahead
from packwise.ship_packs import _replay_kernel as kernel
from packwise.ship_packs._chain import Chain
from packwise.ship_packs._inputs import Product
from packwise.ship_packs._quantities import Player, Switch, Totals

_GOLDEN_RATIO = (5**0.5 - 1) / 2


def replay(product: Product, chain: Chain) -> Player:
    """Set up to play the history day by day under any packs."""
    history = chain.history
    # Reviews are in the evening, so even a same-day supplier first helps the next morning.
    lead_days = np.maximum(chain.lead_days, 1)
    arrival_weekday = (np.arange(7) + lead_days[:, None]) % 7
    reviews = np.take_along_axis(chain.delivery_days, arrival_weekday, axis=1)
    gap = np.take_along_axis(days_to_next(chain.delivery_days), arrival_weekday, axis=1)
    cover_days = np.minimum(lead_days[:, None] - 1 + gap + chain.safety_days, product.selling_days)
    point, level = chain.levels(demand_ahead(chain.forecast, cover_days[:, history.weekday]))

    never = history.days + 1
    case: dict[str, Any] = {
        "demand": np.ascontiguousarray(history.units, np.float32),
        "reviews": np.ascontiguousarray(reviews[:, history.weekday]),
        "reorder_point": np.ascontiguousarray(point, np.float32),
        "order_up_to": np.ascontiguousarray(level, np.float32),
        "first_day": chain.first_day,
        "stop_day": chain.stop_day,
        "lead_days": lead_days,
        "dc": chain.dc,
        "shelf_capacity": chain.shelf_capacity.astype(np.float32),
        "opening_share": opening_shares(history.stores),
        "selling_days": int(min(product.selling_days, never)),
        "full_price_days": int(min(product.full_price_days, never)),
    }
    demand = history.units.sum(axis=1, keepdims=True)

    def play(packs: Ints, switch: Switch | None) -> Totals:
        if switch is None:
            results, dc_orders = kernel.play_days(**case, packs=packs)
        else:
            results, dc_orders = kernel.play_pairs(
                **case,
                packs=packs,
                second_packs=switch.packs,
                in_season=switch.in_season,
                largest_taken=switch.largest_taken,
            )
        results = results.astype(float)
        return Totals(
            sold=np.maximum(demand - results[kernel.LOST], 0),
            lost=results[kernel.LOST],
            spoiled=results[kernel.SPOILED],
            marked_down=results[kernel.MARKED_DOWN],
            overflow=results[kernel.OVERFLOW],
            stock_days=results[kernel.STOCK_DAYS],
            orders=results[kernel.ORDERS],
            order_deviation=lead_time_deviation(dc_orders, product.supplier_lead_days),
            second_share=results[kernel.SECOND_SHARE] if switch else np.zeros_like(demand),
        )

    return play


def opening_shares(stores: int) -> Floats:
    """Return evenly spaced shares of a pack, dealt out so that neighbouring stores differ widely.

    If all stores opened at the same point of their order cycle, a slow mover's few orders would
    fall together and bias its curve.
    """
    rank = (np.arange(stores) * _GOLDEN_RATIO % 1).argsort().argsort()
    return ((rank + 0.5) / stores).astype(np.float32)


def lead_time_deviation(dc_orders: Floats, lead_days: int) -> Floats:
    """Return the deviation of orders over all runs of `lead_days`: (DCs, days, n) to (DCs, n).

    A history under twice that long holds too few runs, so shorter runs are scaled up instead.
    """
    run = max(1, min(lead_days, dc_orders.shape[1] // 2))
    running = dc_orders.cumsum(axis=1, dtype=float)
    sums = running[:, run - 1 :].copy()
    sums[:, 1:] -= running[:, :-run]
    return sums.std(axis=1) * np.sqrt(lead_days / run)
