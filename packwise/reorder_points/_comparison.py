"""The reorder points against the ideal-stock rule: on the days they were fitted to, and later."""

from dataclasses import dataclass, replace

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.reorder_points._inputs import Options, Sales, Stores, Terms
from packwise.reorder_points._levels import Levels, Past, levels_on, opening_stock, rules
from packwise.reorder_points._replay import SLACK, Replay, Rules, play_days

_BASE_DAYS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Both rules on the same demand, from day `start` of the history and the same opening stock.

    A store plays the last `days` of them. `ours` sums up the reorder points and `ideal` the
    ideal-stock rule. The other arrays are in units, with shape (stores, days from `start`).
    """

    start: int
    days: Ints
    ours: Replay
    ideal: Replay
    demand: Floats
    reorder_point: Floats
    order_quantity: Floats
    stock: Floats
    ideal_stock: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest(Comparison):
    """Only the stores that were `fitted` when the test began are `tested`.

    Each review starts one of the `waits`: the days that the reorder point has to last. Demand
    went above it in `exceeded` of them, where the fits had `expected` that many.
    """

    tested: Bools
    waits: Ints
    exceeded: Ints
    expected: Floats


def compare_on_history(
    levels: Levels, sales: Sales, terms: Terms | None = None, options: Options | None = None
) -> Comparison:
    """Replay `levels` on the days that chose them, as the source does. This flatters them."""
    options = options or Options()
    stores = Stores(terms or Terms(), sales.history, options)
    past = Past(
        sales, stores, options, levels.day, levels.first_day, levels.daily_units, levels.multiplier
    )
    days = past.demand.shape[1]
    point, quantity = (
        np.repeat(level[:, None], days, axis=1)
        for level in (levels.reorder_point, levels.order_quantity)
    )
    opening = opening_stock(stores, levels.reorder_point, levels.order_quantity[:, None])
    target = _ideal_stock(past.demand, np.ones(days), past.first_day, stores, options)
    return _compare(
        levels.day - days, past.inputs, point, quantity, target, opening, stores, options
    )


def backtest(
    sales: Sales, terms: Terms | None = None, options: Options | None = None
) -> Backtest | None:
    """Play the last `test_weeks` with levels that are refitted from earlier sales only.

    The test takes at most half of the history. Return None if that leaves it less than a week.
    """
    history, options = sales.history, options or Options()
    stores, start = Stores(terms or Terms(), history, options), options.test_start(history)
    if start == history.days:
        return None
    step = -(-options.refit_days // 7) * 7 if sales.weekly else options.refit_days
    fit_days = np.arange(start, history.days, step)
    fits = levels_on(fit_days, sales, stores, replace(options, refit_days=step))
    in_force = np.arange(history.days - start) // step
    point, quantity, risk, risk_days = (
        np.ascontiguousarray(np.array([getattr(fit, name) for fit in fits]).T[:, in_force])
        for name in ("reorder_point", "order_quantity", "risk", "risk_days")
    )
    lift = sales.lift(history.days)
    target = _ideal_stock(history.units, lift, fits[0].first_day, stores, options)[:, start:]
    # Both rules open with enough for either, so that neither starts with an order to catch up.
    opening = np.ceil(np.maximum(target[:, 0] - SLACK, point[:, 0] + 1) / stores.pack) * stores.pack
    demand, arrival = history.units[:, start:].copy(), stores.arrival[:, start:] - np.int32(start)
    inputs = demand, arrival, np.zeros(history.stores, np.int64), stores.min_display
    played = _compare(start, inputs, point, quantity, target, opening, stores, options)

    on_sale = np.broadcast_to(sales.sale_days[start:], demand.shape)
    wait = np.maximum(risk_days, stores.cover_days(start))
    whole = np.arange(demand.shape[1]) + wait <= demand.shape[1]
    waits = (arrival >= 0) & whole & (_sum_of_days(on_sale, 0, wait) == 0)
    exceeded = _sum_of_days(demand, 0, wait) > point + SLACK
    return Backtest(
        **vars(played),
        tested=fits[0].fitted,
        waits=waits.sum(axis=1),
        exceeded=(waits & exceeded).sum(axis=1),
        expected=(waits * risk).sum(axis=1),
    )


def _compare(
    start: int,
    inputs: tuple[Floats, Ints, Ints, Floats],
    point: Floats,
    quantity: Floats,
    target: Floats,
    opening: Floats,
    stores: Stores,
    options: Options,
) -> Comparison:
    def play(point: Floats, quantity: Floats, rules: Rules) -> tuple[Replay, Floats]:
        one_lane = quantity.reshape(*quantity.shape, 1), opening.reshape(-1, 1)
        figures, closing = play_days(*inputs, point, *one_lane, rules)
        return Replay(*figures[:, :, 0]), closing

    ours, stock = play(point, quantity, rules(options, stores))
    # Ordering up to a level is ordering as many packs as clear a point just under it.
    pack = np.full((len(point), 1), float(stores.pack))
    after_any_sale = True, False, options.backorders, True, False
    ideal, ideal_stock = play(target - 2 * SLACK, pack, after_any_sale)
    demand, _, first_day, *_ = inputs
    return Comparison(
        start=start,
        days=demand.shape[1] - first_day,
        ours=ours,
        ideal=ideal,
        demand=demand,
        reorder_point=point,
        order_quantity=quantity,
        stock=stock,
        ideal_stock=ideal_stock,
    )


def _ideal_stock(
    units: Floats, lift: Floats, first_day: Ints, stores: Stores, options: Options
) -> Floats:
    """Return each morning's ideal stock, shape (stores, days).

    Recent sales already hold their own days' multiplier, so it is taken out before today's goes on.
    """
    back = np.where(stores.franchise, -14, -7)[:, None]
    exposure = _sum_of_days(lift * (np.arange(len(lift)) >= first_day[:, None]), back, 0)
    rate = _sum_of_days(units, back, 0) / np.maximum(exposure, 1e-9)
    cover_days = _BASE_DAYS + stores.days_between_deliveries + options.margin_days
    return np.ascontiguousarray(stores.min_display[:, None] + rate * cover_days[:, None] * lift)


def _sum_of_days(daily: Floats | Bools, first: Ints | int, stop: Ints | int) -> Floats:
    """For each day t, add up those from t + `first` to before t + `stop` that there are."""
    stores, days = daily.shape
    running = np.zeros((stores, days + 1))
    np.cumsum(daily, axis=1, out=running[:, 1:])

    def up_to(offset: Ints | int) -> Floats:
        day = (np.arange(days) + np.atleast_2d(offset)).clip(0, days)
        return np.take_along_axis(running, day, axis=1)

    return up_to(stop) - up_to(first)
