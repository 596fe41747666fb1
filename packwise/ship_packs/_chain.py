"""One SKU's stores with every gap filled: the input that both methods share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from packwise._arrays import Floats, Ints
from packwise.demand import History
from packwise.retail.calendars import Calendars
from packwise.retail.goods import in_steps
from packwise.ship_packs._inputs import Options, Product, Stores


@dataclass(frozen=True, eq=False)
class Chain:
    """Arrays have shape (stores,), but `forecast` (stores, days).

    Goods are counted in steps of `unit_step`, but `price` is a unit's. The two listed levels are
    NaN where the default rule sets them. `dc` numbers the routes by which stores are supplied;
    `route_dc` and `route_flow` say which DC and which flow each is.
    """

    history: History
    forecast: Floats
    first_day: Ints
    stop_day: Ints
    dc: Ints
    route_dc: Ints
    route_flow: NDArray[Any]
    calendars: Calendars
    unit_step: float
    price: Floats
    min_display: Floats
    shelf_capacity: Floats
    listed_reorder_point: Floats
    listed_order_up_to: Floats
    safety_days: float

    @cached_property
    def total_units(self) -> float:
        return float(self.history.store_units.sum()) * self.unit_step

    @property
    def weekly_rate(self) -> Floats:
        """Each store's mean sales, in units, over the weeks in which it carries the SKU."""
        days = np.maximum(self.stop_day - self.first_day, 1)
        return 7 * self.history.store_units / days * self.unit_step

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
    step, supply = product.unit_step, stores.supply
    defaults = {"dc": 0, "lead_days": 1, "price": product.unit_cost, "min_display": step}
    defaults |= dict.fromkeys(["shelf_capacity", "reorder_point", "order_up_to"], np.nan)
    given = np.empty((len(defaults), history.stores))
    for at, name in enumerate(defaults):
        given[at] = getattr(stores, name)
    given = np.where(np.isnan(given), np.array([*defaults.values()])[:, None], given)
    dc, lead_days, price = given[:3]
    min_display, listed_shelf, reorder_point, order_up_to = in_steps(given[3:], step)
    if dc.min(initial=0) < 0:
        raise ValueError("DCs are numbered from 0")
    flows = supply.flow if supply else np.full(history.stores, product.flow)
    route = 3 * dc.astype(np.int64) + (flows != "stocked") + (flows == "direct")
    _, examples, route = np.unique(route, return_index=True, return_inverse=True)

    if step != 1:
        history = History(history.start, in_steps(history.units, step))
        forecast = None if forecast is None else in_steps(forecast, step)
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
        dc=route,
        route_dc=dc[examples].astype(np.int64),
        route_flow=flows[examples],
        calendars=supply.calendars
        if supply
        else Calendars.weekly(stores.delivery_days, lead_days.astype(np.int64)),
        unit_step=step,
        price=price,
        min_display=min_display,
        shelf_capacity=np.where(np.isnan(listed_shelf), np.ceil(shelf.round(4)), listed_shelf),
        listed_reorder_point=reorder_point,
        listed_order_up_to=order_up_to,
        safety_days=options.safety_days,
    )
