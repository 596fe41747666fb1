"""The replay method: set up the stores' reviews and levels, play the days, measure the DCs."""

from typing import Any

import numpy as np

from packwise._arrays import Floats, Ints, kernel
from packwise.demand import days_to_next, demand_ahead
from packwise.ship_packs import _replay_kernel as days
from packwise.ship_packs._chain import Chain
from packwise.ship_packs._inputs import Product
from packwise.ship_packs._quantities import Player, Switch, Totals

_GOLDEN_RATIO = (5**0.5 - 1) / 2


def replay(product: Product, chain: Chain) -> Player:
    """Set up to play the history day by day under any packs."""
    history = chain.history
    # Reviews are in the evening, so even a same-day supplier first helps the next morning.
    lead_days = np.maximum(chain.lead_days, 1)
    on_arrival = np.arange(history.stores)[:, None], (np.arange(7) + lead_days[:, None]) % 7
    reviews, gap = chain.delivery_days[on_arrival], days_to_next(chain.delivery_days)[on_arrival]
    cover_days = np.minimum(lead_days[:, None] - 1 + gap + chain.safety_days, product.selling_days)
    horizon = cover_days.take(history.weekday, axis=1)
    point, level = chain.levels(demand_ahead(chain.forecast, horizon))

    never, in_float32 = history.days + 1, np.ascontiguousarray(point, np.float32)
    case: dict[str, Any] = {
        "demand": np.ascontiguousarray(history.units, np.float32),
        "reviews": reviews.take(history.weekday, axis=1),
        "reorder_point": in_float32,
        "order_up_to": in_float32 if level is point else np.ascontiguousarray(level, np.float32),
        "first_day": chain.first_day,
        "stop_day": chain.stop_day,
        "lead_days": lead_days,
        "dc": chain.dc,
        "shelf_capacity": chain.shelf_capacity.astype(np.float32),
        "opening_share": opening_shares(history.stores),
        "selling_days": int(min(product.selling_days, never)),
        "full_price_days": int(min(product.full_price_days, never)),
    }
    demand = history.store_units[:, None]

    def play(packs: Ints, switch: Switch | None) -> Totals:
        if switch is None:
            results, dc_orders = days.play_days(**case, packs=packs)
        else:
            results, dc_orders = days.play_pairs(
                **case,
                packs=packs,
                second_packs=switch.packs,
                in_season=switch.in_season,
                largest_taken=switch.largest_taken,
            )
        return Totals(
            sold=np.maximum(demand - results[days.LOST], 0),
            lost=results[days.LOST],
            spoiled=results[days.SPOILED],
            marked_down=results[days.MARKED_DOWN],
            overflow=results[days.OVERFLOW],
            stock_days=results[days.STOCK_DAYS],
            orders=results[days.ORDERS],
            order_deviation=lead_time_deviation(dc_orders, product.supplier_lead_days),
            second_share=results[days.SECOND_SHARE] if switch else None,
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
    variance = _variance_of_runs(np.ascontiguousarray(dc_orders, np.float32), run)
    return np.sqrt(np.maximum(variance, 0) * (lead_days / run))


@kernel
def _variance_of_runs(orders: Floats, run: int) -> Floats:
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
    return variance
