"""One SKU's stores with every gap filled: the input that both methods share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
    def total_units(self) -> float:
        return float(self.history.store_units.sum())

    @property
    def weekly_rate(self) -> Floats:
        """Each store's mean sales over the weeks in which it carries the SKU."""
        return 7 * self.history.store_units / np.maximum(self.stop_day - self.first_day, 1)

    def sum_by_dc(self, by_store: Floats) -> Floats:
        """Add up shape (stores, n) to shape (DCs, n)."""
        dcs = range(self.dc.max() + 1)
        return np.array([by_store[self.dc == dc].sum(axis=0) for dc in dcs])

    def levels(self, by_rule: Floats) -> tuple[Floats, Floats]:
        """Return reorder points and order-up-to levels, from the rule's of shape (stores, n)."""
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
    delivery_days = np.full((history.stores, 7), stores.delivery_days, bool)
    if not delivery_days.any(axis=1).all():
        raise ValueError("Every store needs at least one delivery day")
    defaults = {"dc": 0, "lead_days": 1, "price": product.unit_cost, "min_display": 1}
    defaults |= dict.fromkeys(["shelf_capacity", "reorder_point", "order_up_to"], np.nan)
    given = np.empty((len(defaults), history.stores))
    for at, name in enumerate(defaults):
        given[at] = getattr(stores, name)
    given = np.where(np.isnan(given), np.array([*defaults.values()])[:, None], given)
    dc, lead_days, price, min_display, listed_shelf, reorder_point, order_up_to = given
    if dc.min(initial=0) < 0:
        raise ValueError("DCs are numbered from 0")

    first_day, stop_day = history.carried_days()
    daily_sales = history.store_units / np.maximum(stop_day - first_day, 1)
    shelf = np.maximum(options.min_shelf_units, min_display + options.shelf_days * daily_sales)
    own_sales = history.own_week_forecast()
    return Chain(
        history=history,
        forecast=own_sales
        if forecast is None
        else np.where(np.isnan(forecast), own_sales, forecast),
        first_day=first_day,
        stop_day=stop_day,
        dc=dc.astype(np.int64),
        delivery_days=delivery_days,
        lead_days=lead_days.astype(np.int64),
        price=price,
        min_display=min_display,
        shelf_capacity=np.where(np.isnan(listed_shelf), np.ceil(shelf.round(4)), listed_shelf),
        listed_reorder_point=reorder_point,
        listed_order_up_to=order_up_to,
        safety_days=options.safety_days,
    )
