"""The days of one DC and its stores under one policy.

Stock is an array of locations × ages. The stores come first and the DC last.
"""

from typing import NamedTuple

import numpy as np

from packwise._arrays import Floats, Ints, kernel
from packwise.fresh._inputs import DAYS_TO_SHELF

MEASURES = ("demand", "served", "received", "discarded", "stock", "ordered")
"""A location's day, in units. A DC's demand is its stores' orders. Stock is at the close."""
TOTALS = (*MEASURES, "orders", "fill_rate")

_DEMAND, _SERVED, _RECEIVED, _DISCARDED, _STOCK, _ORDERED, _ORDERS, _FILL_RATE = range(8)
_ROUNDING = 1e-9


class Rules(NamedTuple):
    """`decay` has shape (2, ages): the share discarded at each age in a store, then at the DC.

    `review_gap` gives, by weekday, the days to the DC's next review, or 0 on a day without one.
    An order arrives `delay_days` after it is placed, at `arrival_age`. A `pack` of 0 is no pack.
    """

    decay: Floats
    review_gap: Ints
    delay_days: int
    arrival_age: int
    pack: float
    capacity: float
    freshest_share: float
    expiry_aware: bool


@kernel
def play_days(
    rules: Rules,
    demand: Floats,
    store_level: Floats,
    store_tomorrow: Floats,
    dc_level: Floats,
    dc_forecast: Floats,
    warm_up_days: int,
) -> tuple[Floats, Floats]:
    """Play from empty shelves on a Monday, and return the days that follow the warm-up.

    `demand`, the order-up-to `store_level` and the stores' forecast for `store_tomorrow` have
    shape (days, stores). `dc_level` has shape (days,), and `dc_forecast` goes on for a week and a
    delay more. Returns a ledger (days, locations, MEASURES), and units summed over those days with
    shape (stores or DC, kept or discarded, ages).
    """
    days, stores = demand.shape
    decay, pack, freshest = rules.decay, rules.pack, rules.freshest_share
    dc, ages = stores, decay.shape[1]
    stock, trial = np.zeros((stores + 1, ages + 1)), np.zeros((1, ages + 1))
    ledger = np.zeros((days + 1, stores + 1, len(MEASURES)))
    by_age, unused = np.zeros((2, 2, ages)), np.zeros((2, 2, ages))
    due, shipped = np.zeros(len(dc_forecast)), np.zeros(stores)
    youngest = rules.arrival_age + DAYS_TO_SHELF

    for day in range(days):
        if day == warm_up_days:
            by_age[:] = 0
        ordered = 0.0
        for store in range(stores):
            sold = _sell(stock, store, youngest, demand[day, store], freshest)
            kept, discarded = _close(stock, store, youngest, decay, 0, by_age)
            need = store_level[day, store] - kept
            if rules.expiry_aware:
                for age in range(youngest, ages):
                    trial[0, age] = stock[store, age]
                _sell(trial, 0, youngest, store_tomorrow[day, store], freshest)
                need += _close(trial, 0, youngest, decay, 0, unused)[1]
            shipped[store] = order = _in_packs(need, pack)
            ordered += order
            _record(ledger, day, store, demand[day, store], sold, discarded, kept, order)

        stock[dc, rules.arrival_age] += due[day]
        ledger[day, dc, _RECEIVED] = due[day]
        on_hand = stock[dc].sum()
        if on_hand < ordered:
            share_out(shipped, on_hand, pack, day % stores)
        sent = _ship(stock, shipped)
        for store in range(stores):
            ledger[day + 1, store, _RECEIVED] = shipped[store]
        kept, discarded = _close(stock, dc, 0, decay, 1, by_age)
        order = 0.0
        if rules.review_gap[day % 7]:
            need = dc_level[day] - kept - due[day + 1 : day + rules.delay_days].sum()
            if rules.expiry_aware:
                need += _expected_at_dc(rules, stock, due, dc_forecast, day, trial, unused)
            due[day + rules.delay_days] = order = min(_in_packs(need, pack), rules.capacity)
        _record(ledger, day, dc, ordered, sent, discarded, kept, order)
    return ledger[warm_up_days:days], by_age


@kernel
def daily_means(ledger: Floats) -> Floats:
    """Return shape (locations, TOTALS). Fill rates are over the days that had any demand."""
    days, locations, measures = ledger.shape
    sums, asked = np.zeros((locations, len(TOTALS))), np.zeros(locations)
    for day in range(days):
        for at in range(locations):
            for measure in range(measures):
                sums[at, measure] += ledger[day, at, measure]
            sums[at, _ORDERS] += ledger[day, at, _ORDERED] > 0
            if ledger[day, at, _DEMAND] > 0:
                asked[at] += 1
                sums[at, _FILL_RATE] += ledger[day, at, _SERVED] / ledger[day, at, _DEMAND]
    for at in range(locations):
        for total in range(_FILL_RATE):
            sums[at, total] /= days
        sums[at, _FILL_RATE] = sums[at, _FILL_RATE] / asked[at] if asked[at] else 1.0
    return sums


@kernel
def share_out(orders: Floats, available: float, pack: float, first: int) -> None:
    """Cut `orders` to equal shares of too little stock; what a small one leaves goes to the rest.

    Packs that do not divide evenly go one each to the stores in turn, from the `first`.
    """
    stores = len(orders)
    share, sharing = available / stores, stores
    while True:
        left, larger = available, 0
        for order in orders:
            larger += order > share
            left -= order if order <= share else 0.0
        if larger >= sharing or larger == 0:
            break
        share, sharing = left / larger, larger
    odd_packs = 0
    if pack:
        share = np.floor(share / pack + _ROUNDING) * pack
        odd_packs = round((left - larger * share) / pack)
    for turn in range(stores):
        store = (first + turn) % stores
        if orders[store] > share:
            orders[store] = share + (pack if odd_packs > 0 else 0.0)
            odd_packs -= 1


@kernel
def _sell(stock: Floats, at: int, youngest: int, wanted: float, freshest_share: float) -> float:
    """Take what is wanted from a location, and return the units that it could give."""
    ages = stock.shape[1] - 1
    unmet = wanted * freshest_share
    others = wanted - unmet
    if unmet:
        for age in range(youngest, ages):
            taken = min(stock[at, age], unmet)
            stock[at, age] -= taken
            unmet -= taken
    for age in range(ages - 1, youngest - 1, -1):
        taken = min(stock[at, age], others)
        stock[at, age] -= taken
        others -= taken
    return max(wanted - unmet - others, 0.0)


@kernel
def _close(
    stock: Floats, at: int, youngest: int, decay: Floats, echelon: int, by_age: Floats
) -> tuple[float, float]:
    """Discard, and age the rest by a day. Return the units kept and discarded."""
    all_kept = all_discarded = 0.0
    for age in range(decay.shape[1] - 1, youngest - 1, -1):
        discarded = stock[at, age] * decay[echelon, age]
        stock[at, age + 1] = kept = stock[at, age] - discarded
        by_age[echelon, 0, age] += kept
        by_age[echelon, 1, age] += discarded
        all_kept += kept
        all_discarded += discarded
    stock[at, youngest] = 0.0
    return all_kept, all_discarded


@kernel
def _ship(stock: Floats, shipped: Floats) -> float:
    """Move the DC's oldest stock to the stores, each getting the same mix of ages."""
    dc = len(shipped)
    left = total = shipped.sum()
    for age in range(stock.shape[1] - 2 - DAYS_TO_SHELF, -1, -1):
        taken = min(stock[dc, age], left)
        if taken > 0:
            stock[dc, age] -= taken
            left -= taken
            share = taken / total
            for store in range(dc):
                stock[store, age + DAYS_TO_SHELF] += shipped[store] * share
    return total


@kernel
def _expected_at_dc(
    rules: Rules,
    stock: Floats,
    due: Floats,
    forecast: Floats,
    day: int,
    trial: Floats,
    unused: Floats,
) -> float:
    """Return what the DC would discard, on its forecast, before its next order arrives."""
    for age in range(stock.shape[1]):
        trial[0, age] = stock[-1, age]
    discarded = 0.0
    for later in range(day + 1, day + rules.review_gap[day % 7] + rules.delay_days):
        trial[0, rules.arrival_age] += due[later]
        _sell(trial, 0, rules.arrival_age, forecast[later], 0.0)
        discarded += _close(trial, 0, rules.arrival_age, rules.decay, 1, unused)[1]
    return discarded


@kernel
def _in_packs(need: float, pack: float) -> float:
    if need <= _ROUNDING:
        return 0.0
    return np.ceil((need - _ROUNDING) / pack) * pack if pack else need


@kernel
def _record(
    ledger: Floats,
    day: int,
    at: int,
    demand: float,
    served: float,
    discarded: float,
    stock: float,
    ordered: float,
) -> None:
    ledger[day, at, _DEMAND] = demand
    ledger[day, at, _SERVED] = served
    ledger[day, at, _DISCARDED] = discarded
    ledger[day, at, _STOCK] = stock
    ledger[day, at, _ORDERED] = ordered
