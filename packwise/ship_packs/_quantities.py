"""The physical quantities that both methods produce, before any rate is applied."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.ship_packs._chain import Chain


@dataclass(frozen=True, eq=False)
class Switch:
    """A second, larger pack beside each of the first, and who gets it.

    Every store does on the days `in_season`, shape (days,). On other days a store gets it if it
    is no larger than the store's `largest_taken`, shape (stores,).
    """

    packs: Ints
    in_season: Bools
    largest_taken: Floats

    @classmethod
    def never(cls, packs: Ints, stores: int, days: int) -> "Switch":
        return cls(packs, np.zeros(days, bool), np.zeros(stores))


@dataclass(frozen=True, eq=False)
class Totals:
    """A method's totals over the days carried, in units, each of shape (stores, packs).

    `order_deviation`, shape (DCs, packs), is the standard deviation of store orders over the
    supplier's lead time. `second_share` is the share of a store's units that came in second packs,
    if there are any.
    """

    sold: Floats
    lost: Floats
    spoiled: Floats
    marked_down: Floats
    overflow: Floats
    stock_days: Floats
    orders: Floats
    order_deviation: Floats
    second_share: Floats | None


Player = Callable[[Ints, Switch | None], Totals]
"""A method, set up for one SKU and ready to try any packs."""


@dataclass(frozen=True, eq=False)
class Quantities:
    """A year's quantities. The three arrays after `demand` are (DCs, packs); the rest (packs,).

    `store_stock` and `order_deviation` are means over the year. Two figures are in money because
    prices differ by store: `marked_down_value` and `lost_margin`.
    """

    packs: Ints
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
    scale = DAYS_A_YEAR / observed_days
    margin = np.maximum(chain.price - unit_cost, 0)
    # Counting what left the shelf, not what arrived, keeps opening and closing stock out.
    shipped = totals.sold + totals.spoiled
    by_dc = chain.sum_by_dc(shipped) * scale

    def total(by_store: Floats) -> Floats:
        return np.add.reduce(by_store, dtype=float) * scale

    return Quantities(
        packs=packs,
        demand=float(chain.history.store_units.sum()) * scale,
        shipped=by_dc,
        shipped_second=np.zeros_like(by_dc)
        if totals.second_share is None
        else chain.sum_by_dc(shipped * totals.second_share) * scale,
        # The DC holds safety stock only while some store carries the SKU.
        order_deviation=totals.order_deviation * chain.history.days / observed_days,
        store_stock=total(totals.stock_days) / DAYS_A_YEAR,
        overflow=total(totals.overflow),
        spoiled=total(totals.spoiled),
        orders=total(totals.orders),
        lost=total(totals.lost),
        marked_down_value=total(chain.price[:, None] * totals.marked_down),
        lost_margin=total(margin[:, None] * totals.lost),
    )
