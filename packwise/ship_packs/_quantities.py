"""The physical quantities that both methods produce, before any rate is applied."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel
from packwise.demand import DAYS_A_YEAR
from packwise.ship_packs._chain import Chain


@dataclass(frozen=True, eq=False)
class Switch:
    """A second, larger pack beside each of the first, and who gets it.

    Every store does on the days `in_season`, shape (days,). On other days a store gets it if it
    is no larger than the store's `largest_taken`, shape (stores,).
    """

    packs: Floats
    in_season: Bools
    largest_taken: Floats

    @classmethod
    def never(cls, packs: Floats, stores: int, days: int) -> "Switch":
        return cls(packs, np.zeros(days, bool), np.zeros(stores))


@dataclass(frozen=True, eq=False)
class Totals:
    """A method's totals over the days carried, in steps, each of shape (stores, packs).

    `order_deviation`, shape (DCs, packs), is the standard deviation of store orders over the
    supplier's lead time. `second_share` is the share of a store's units that came in second packs.
    """

    lost: Floats
    spoiled: Floats
    marked_down: Floats
    overflow: Floats
    stock_days: Floats
    orders: Floats
    order_deviation: Floats
    second_share: Floats


Player = Callable[[Floats, Switch], Totals]
"""A method, set up for one SKU and ready to try any packs. It counts in steps."""


@dataclass(frozen=True, eq=False)
class Quantities:
    """A year's quantities. The three arrays after `demand` are (routes, packs); the rest (packs,).

    They are in units, but `overflow` counts the steps in which goods are handled.
    `store_stock` and `order_deviation` are means over the year. Two figures are in money because
    prices differ by store: `marked_down_value` and `lost_margin`.
    """

    packs: Ints
    stocked_demand: float
    demand: float
    shipped: Floats
    shipped_second: Floats
    order_deviation: Floats
    store_stock: Floats
    overflow: Floats
    spoiled: Floats
    orders: Floats
    lost: Floats
    marked_down_value: Floats
    lost_margin: Floats


def yearly_quantities(
    totals: Totals, chain: Chain, packs: Ints, unit_cost: float, observed_days: int
) -> Quantities:
    """Add up the stores, and scale what happened in `observed_days` to a year."""
    scale, step = DAYS_A_YEAR / observed_days, chain.unit_step
    stocked = chain.route_flow[chain.dc] == "stocked"
    by_chain, by_dc = _add_up(
        chain.history.store_units,
        totals.lost,
        totals.spoiled,
        totals.marked_down,
        totals.overflow,
        totals.stock_days,
        totals.orders,
        totals.second_share,
        chain.dc,
        chain.price,
        float(unit_cost),
        scale,
    )
    overflow, orders = by_chain[1], by_chain[3]
    stock_days, _, spoiled, _, lost, marked_down_value, lost_margin = by_chain * step
    return Quantities(
        packs=packs,
        stocked_demand=float(chain.history.store_units[stocked].sum()) * step * scale,
        demand=chain.total_units * scale,
        shipped=by_dc[0] * step,
        shipped_second=by_dc[1] * step,
        # The DC holds safety stock only while some store carries the SKU.
        order_deviation=totals.order_deviation * (chain.history.days / observed_days * step),
        store_stock=stock_days / DAYS_A_YEAR,
        overflow=overflow,
        spoiled=spoiled,
        orders=orders,
        lost=lost,
        marked_down_value=marked_down_value,
        lost_margin=lost_margin,
    )


@kernel
def _add_up(
    demand: Floats,
    lost: Floats,
    spoiled: Floats,
    marked_down: Floats,
    overflow: Floats,
    stock_days: Floats,
    orders: Floats,
    second_share: Floats,
    dc: Ints,
    price: Floats,
    unit_cost: float,
    scale: float,
) -> tuple[Floats, Floats]:
    """Return the chain's sums, (7, packs), and units shipped in all and in second packs by DC."""
    stores, packs = lost.shape
    by_chain, by_dc = np.zeros((7, packs)), np.zeros((2, dc.max() + 1, packs))
    for store in range(stores):
        margin = max(price[store] - unit_cost, 0)
        for pack in range(packs):
            by_chain[0, pack] += stock_days[store, pack]
            by_chain[1, pack] += overflow[store, pack]
            by_chain[2, pack] += spoiled[store, pack]
            by_chain[3, pack] += orders[store, pack]
            by_chain[4, pack] += lost[store, pack]
            by_chain[5, pack] += marked_down[store, pack] * price[store]
            by_chain[6, pack] += lost[store, pack] * margin
        in_all, in_seconds = by_dc[0, dc[store]], by_dc[1, dc[store]]
        for pack in range(packs):
            # Counting what left the shelf, not what arrived, keeps opening and closing stock out.
            shipped = max(demand[store] - lost[store, pack], 0) + spoiled[store, pack]
            in_all[pack] += shipped
            in_seconds[pack] += shipped * second_share[store, pack]
    return by_chain * scale, by_dc * scale
