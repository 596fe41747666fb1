"""Setting each store's reorder point from its fitted demand, and its order quantity by replay."""

from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.reorder_points._fitting import first_days, fit_demand
from packwise.reorder_points._inputs import Options, Sales, Stores, Terms
from packwise.reorder_points._replay import MOST_QUANTITIES, Replay, Rules, play_days
from packwise.reorder_points._risk import lowest_safe_stock, stockout_risk

_COVER_DAYS, _SPARE_DAYS, _SPARE_UNITS = 8, 2, 6
_STOPPED_AFTER_DAYS = 56


@dataclass(frozen=True, eq=False, kw_only=True)
class Levels:
    """Each store's levels on the morning of `day`, and their grounds. Arrays have shape (stores,).

    Trust them only where `fitted`: elsewhere a store has `too_few` sales, or has `stopped`.
    `daily_units` includes the `multiplier`. Demand over `risk_days` has the mean `risk_units` and
    that times `dispersion` as its variance, and exceeds the reorder point with the chance `risk`.

    `quantities`, `tried` and `yearly_cost` have shape (stores, quantities); a store with fewer
    quantities repeats its last. Costs and `cheapest_quantity` are NaN with no price or unit cost.
    """

    day: int
    reorder_point: Floats
    order_quantity: Floats
    cheapest_quantity: Floats
    risk: Floats
    daily_units: Floats
    multiplier: Floats
    risk_days: Ints
    dispersion: Floats
    has_tickets: Bools
    too_few: Bools
    silent_days: Ints
    first_day: Ints
    quantities: Floats
    tried: Replay
    yearly_cost: Floats

    @property
    def risk_units(self) -> Floats:
        """The mean demand over `risk_days`."""
        return self.daily_units * self.risk_days

    @property
    def stopped(self) -> Bools:
        """Flags the stores that have sold none for eight weeks, and too long for chance."""
        return self.silent_days >= _STOPPED_AFTER_DAYS

    @property
    def fitted(self) -> Bools:
        """Flags the stores whose levels can be trusted."""
        return ~self.too_few & ~self.stopped


def set_levels(sales: Sales, terms: Terms | None = None, options: Options | None = None) -> Levels:
    """Return one SKU's levels in each store, in units, for the morning after its history ends."""
    options = options or Options()
    stores = Stores(terms or Terms(), sales.history, options)
    return levels_on(np.array([sales.history.days]), sales, stores, options)[0]


def levels_on(days: Ints, sales: Sales, stores: Stores, options: Options) -> list[Levels]:
    """Return the levels on each of `days`, which ascend, from the sales before that day."""
    first_day, risk_days = first_days(sales, days[0]), stores.risk_days(days, options.refit_days)
    fit = fit_demand(sales, first_day, stores.on_sale, risk_days, days, options)
    multiplier = _multipliers_ahead(sales, risk_days, days, options.refit_days)
    daily_units = fit.rate * multiplier
    risk_units = daily_units * risk_days
    points = lowest_safe_stock(risk_units, fit.dispersion, stores.risk[:, None])
    risk = stockout_risk(points, risk_units, fit.dispersion)

    found = []
    for at, day in enumerate(days):
        point = points[:, at].copy()
        quantities = _candidates(daily_units[:, at], risk_days[:, at], stores, options)
        past = Past(sales, stores, options, day, first_day, daily_units[:, at], multiplier[:, at])
        opening = opening_stock(stores, point, quantities)
        fixed = point.reshape(-1, 1), quantities.reshape(len(point), 1, -1)
        tried = Replay(*play_days(*past.inputs, *fixed, opening, rules(options, stores))[0])
        cost = _yearly_cost(tried, past.days, stores, options)
        chosen, cheapest = _choose(quantities, tried, cost, options)
        found.append(
            Levels(
                day=int(day),
                reorder_point=point,
                order_quantity=chosen,
                cheapest_quantity=cheapest,
                risk=risk[:, at],
                daily_units=daily_units[:, at],
                multiplier=multiplier[:, at],
                risk_days=risk_days[:, at],
                dispersion=fit.dispersion[:, at],
                has_tickets=fit.has_tickets[:, at],
                too_few=fit.selling_days[:, at] < options.min_selling_days,
                silent_days=fit.silent_days[:, at],
                first_day=first_day,
                quantities=quantities,
                tried=tried,
                yearly_cost=cost,
            )
        )
    return found


class Past:
    """The weeks before `day` as they would be with today's `multiplier` and no sale periods.

    `inputs` are the first arguments of a replay kernel, and `days` how many each store plays.
    """

    def __init__(
        self,
        sales: Sales,
        stores: Stores,
        options: Options,
        day: int,
        first_day: Ints,
        daily_units: Floats,
        multiplier: Floats,
    ) -> None:
        start = max(day - 7 * options.fit_weeks, 0)
        demand = sales.history.units[:, start:day] * (multiplier[:, None] / sales.lift(day)[start:])
        demand[:, sales.sale_days[start:day]] = daily_units[:, None]
        self.demand, self.first_day = np.ascontiguousarray(demand), np.maximum(first_day - start, 0)
        self.days = np.maximum(day - start - self.first_day, 1)
        arrival = stores.arrival[:, start:day] - np.int32(start)
        self.inputs = self.demand, arrival, self.first_day, stores.min_display


def rules(options: Options, stores: Stores) -> Rules:
    own = options.order_multiples, options.one_open_order, options.backorders
    return *own, False, stores.next_morning


def opening_stock(stores: Stores, point: Floats, quantities: Floats) -> Floats:
    """A replay opens with the first shipment, or else as if an order had just come in."""
    listed = stores.first_shipment[:, None]
    return np.where(np.isnan(listed), point[:, None] + quantities, listed)


def _multipliers_ahead(sales: Sales, risk_days: Ints, days: Ints, refit_days: int) -> Floats:
    """Levels stand until the next fit, so they take the busiest wait that starts before it."""
    running = np.append(0, sales.lift(days[-1] + refit_days + risk_days.max()).cumsum())
    starts, waits = days[:, None] + np.arange(refit_days), risk_days[:, :, None]
    return ((running[starts + waits] - running[starts]) / waits).max(axis=2).round(9)


def _candidates(daily_units: Floats, risk_days: Ints, stores: Stores, options: Options) -> Floats:
    """Return whole packs from one up to the limit on cover, evenly thinned if they are many."""
    units = np.minimum(
        _most_units(daily_units, risk_days, stores, options),
        daily_units * min(stores.selling_days, 1e9),
    )
    most = np.maximum(np.floor(units / stores.pack + 1e-6), 1)[:, None]
    steps = np.arange(min(most.max(), MOST_QUANTITIES))
    stride = np.maximum((most - 1) / (MOST_QUANTITIES - 1), 1)
    return np.minimum(np.round(1 + steps * stride), most) * stores.pack


def _most_units(daily_units: Floats, risk_days: Ints, stores: Stores, options: Options) -> Floats:
    """Unless told, hold fast sellers tighter: they have most of the stock and few stock-outs."""
    if options.max_cover_days:
        return daily_units * options.max_cover_days
    one_wait = daily_units * (risk_days + _SPARE_DAYS)
    rounded_up = one_wait + _SPARE_UNITS + stores.pack - 1
    return np.clip(daily_units * _COVER_DAYS, one_wait, rounded_up)


def _yearly_cost(tried: Replay, days: Ints, stores: Stores, options: Options) -> Floats:
    holding = tried.average_held * stores.unit_cost * options.holding_rate
    running = tried.orders * options.order_cost + tried.unmet_units * stores.margin[:, None]
    return holding + running * DAYS_A_YEAR / days[:, None]


def _choose(
    quantities: Floats, tried: Replay, cost: Floats, options: Options
) -> tuple[Floats, Floats]:
    """Return each store's chosen and cheapest quantity. Of equals, the smallest wins."""
    under_display = tried.days_under_display * options.protect_display
    ranked = np.lexsort((tried.average_stock.round(9), under_display, tried.stockout_days))
    store, costed = np.arange(len(quantities)), ~np.isnan(cost[:, 0])
    cheapest = np.where(costed, quantities[store, cost.round(9).argmin(axis=1)], np.nan)
    by_cost = costed & (options.quantity_rule == "cost")
    return np.where(by_cost, cheapest, quantities[store, ranked[:, 0]]), cheapest
