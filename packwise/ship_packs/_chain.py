"""One SKU's stores with every gap filled: the input that both methods share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import History
from packwise.ship_packs._inputs import Options, Product, Stores


@dataclass(frozen=True, eq=False)
class Chain:
    """Arrays have shape (stores,), but `forecast` (stores, days) and `delivery_days` (stores, 7).

    The two listed levels are NaN where the default rule sets them.
    """

    history: History
    forecast: Floats
    first_day: Ints
    stop_day: Ints
    dc: Ints
    delivery_days: Bools
    lead_days: Ints
    price: Floats
    min_display: Floats
    shelf_capacity: Floats
    listed_reorder_point: Floats
    listed_order_up_to: Floats
    safety_days: float

    @cached_property
    def stores_by_dc(self) -> list[Ints]:
        return [np.flatnonzero(self.dc == dc) for dc in range(self.dc.max() + 1)]

    @property
    def weekly_rate(self) -> Floats:
        """Each store's mean sales over the weeks in which it carries the SKU."""
        return 7 * self.history.store_units / np.maximum(self.stop_day - self.first_day, 1)

    def sum_by_dc(self, by_store: Floats) -> Floats:
        """Add up shape (stores, n) to shape (DCs, n)."""
        return np.array([by_store.take(own, axis=0).sum(axis=0) for own in self.stores_by_dc])

    def levels(self, demand_to_cover: Floats) -> tuple[Floats, Floats]:
        """Return reorder points and order-up-to levels, in the shape (stores, n) of the input."""
        # Summing sevenths can give 2.9999999, which must trigger an order as 3 does.
        by_rule = self.min_display[:, None] + demand_to_cover
        by_rule.round(9, out=by_rule)
        listed_point = self.listed_reorder_point[:, None]
        listed_level = self.listed_order_up_to[:, None]
        if np.isnan(listed_point).all() and np.isnan(listed_level).all():
            return by_rule, by_rule
        point = np.where(np.isnan(listed_point), np.fmin(by_rule, listed_level), listed_point)
        return point, np.where(np.isnan(listed_level), point, listed_level)


def build_chain(
    product: Product, history: History, forecast: Floats | None, stores: Stores, options: Options
) -> Chain:
    """Give every store its own value for everything, by the stated defaults where it has none."""

    def each(values: ArrayLike, default: ArrayLike = np.nan) -> Floats:
        given = np.full(history.stores, values, dtype=float)
        return np.where(np.isnan(given), default, given)

    delivery_days = np.broadcast_to(np.asarray(stores.delivery_days, bool), (history.stores, 7))
    if not delivery_days.any(axis=1).all():
        raise ValueError("Every store needs at least one delivery day")
    first_day, stop_day = history.carried_days()
    daily_sales = history.store_units / np.maximum(stop_day - first_day, 1)
    min_display = each(stores.min_display, 1)
    shelf = np.maximum(options.min_shelf_units, min_display + options.shelf_days * daily_sales)
    own_sales = history.own_week_forecast()
    return Chain(
        history=history,
        forecast=own_sales
        if forecast is None
        else np.where(np.isnan(forecast), own_sales, forecast),
        first_day=first_day,
        stop_day=stop_day,
        dc=each(stores.dc, 0).astype(np.int64),
        delivery_days=delivery_days,
        lead_days=each(stores.lead_days, 1).astype(np.int64),
        price=each(stores.price, product.unit_cost),
        min_display=min_display,
        shelf_capacity=each(stores.shelf_capacity, np.ceil(np.round(shelf, 4))),
        listed_reorder_point=each(stores.reorder_point),
        listed_order_up_to=each(stores.order_up_to),
        safety_days=options.safety_days,
    )
