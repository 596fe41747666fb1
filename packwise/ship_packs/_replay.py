"""The replay method: set up the stores' levels, play the days, measure the DCs."""

from functools import lru_cache
from typing import Any

import numpy as np

from packwise._arrays import Floats, kernel
from packwise.demand import demand_ahead
from packwise.ship_packs import _replay_kernel as days
from packwise.ship_packs._chain import Chain
from packwise.ship_packs._inputs import Product
from packwise.ship_packs._quantities import Player, Switch, Totals

_GOLDEN_RATIO = (5**0.5 - 1) / 2


def replay(product: Product, chain: Chain) -> Player:
    """Set up to play the history day by day under any packs."""
    history = chain.history
    schedule = chain.calendars.schedule(history.start, history.days)
    horizon = np.minimum(schedule.cover_days + float(chain.safety_days), product.selling_days)
    # Rounding to float32 also makes 3 of the 2.9999999 that summing sevenths can give.
    by_rule = demand_ahead(chain.forecast, horizon)
    by_rule += chain.min_display[:, None]
    levels = chain.levels(by_rule.astype(np.float32))
    point, level = (np.ascontiguousarray(each, np.float32) for each in levels)

    never = history.days + 1
    case: dict[str, Any] = {
        "demand": np.ascontiguousarray(history.units, np.float32),
        "arrival": schedule.arrival,
        "reorder_point": point,
        "order_up_to": level,
        "first_day": chain.first_day,
        "stop_day": chain.stop_day,
        "dc": chain.dc,
        "shelf_capacity": chain.shelf_capacity.astype(np.float32),
        "opening_share": opening_shares(history.stores),
        "selling_days": int(min(product.selling_days, never)),
        "full_price_days": int(min(product.full_price_days, never)),
    }

    def play(packs: Floats, switch: Switch) -> Totals:
        results, dc_orders = days.play_pairs(
            **case,
            packs=packs,
            second_packs=switch.packs,
            in_season=switch.in_season,
            largest_taken=switch.largest_taken,
        )
        deviation = lead_time_deviation(dc_orders, product.supplier_lead_days)
        return Totals(
            lost=results[days.LOST],
            spoiled=results[days.SPOILED],
            marked_down=results[days.MARKED_DOWN],
            overflow=results[days.OVERFLOW],
            stock_days=results[days.STOCK_DAYS],
            orders=results[days.ORDERS],
            order_deviation=deviation[:, : len(packs)],
            second_share=results[days.SECOND_SHARE],
        )

    return play


@lru_cache(maxsize=1024)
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
    return _deviation_of_runs(np.ascontiguousarray(dc_orders, np.float32), run, lead_days / run)


@kernel
def _deviation_of_runs(orders: Floats, run: int, scale: float) -> Floats:
    """Each run's sum is taken less the first run's, which keeps the squares small and exact."""
    dcs, length, packs = orders.shape
    variance, runs = np.empty((dcs, packs)), length - run + 1
    for dc in range(dcs):
        excess, total, squares = np.zeros(packs), np.zeros(packs), np.zeros(packs)
        for day in range(run, length):
            entering, leaving = orders[dc, day], orders[dc, day - run]
            for pack in range(packs):
                excess[pack] += np.float64(entering[pack]) - leaving[pack]
                total[pack] += excess[pack]
                squares[pack] += excess[pack] ** 2
        for pack in range(packs):
            variance[dc, pack] = squares[pack] / runs - (total[pack] / runs) ** 2
    return np.sqrt(np.maximum(variance, 0) * scale)
