"""A slow, obvious version of the simulation. Stock is a dict of units by age."""

import math
from collections import Counter

import numpy as np

from packwise.demand import parse_weekdays


def take(stock, wanted, oldest_first=True):
    taken = Counter()
    for age in sorted(stock, reverse=oldest_first):
        taken[age] = min(stock[age], wanted - taken.total())
        stock[age] -= taken[age]
    return taken


def sell(stock, wanted, freshest_share):
    fresh = take(stock, wanted * freshest_share, oldest_first=False)
    return fresh.total() + take(stock, wanted * (1 - freshest_share)).total()


def close(stock, share_at):
    """Return tomorrow's stock, and what was discarded of each age."""
    waste = Counter({age: units * share_at(age) for age, units in stock.items()})
    kept = {age + 1: units - waste[age] for age, units in stock.items() if share_at(age) < 1}
    return Counter(kept), waste


def cover(forecast, first_day, days):
    return sum(
        forecast[max(first_day + ahead, 0)] * min(days - ahead, 1)
        for ahead in range(math.ceil(days))
    )


def in_packs(need, pack):
    if need < 1e-9:
        return 0
    return math.ceil((need - 1e-9) / pack) * pack if pack else need


def share_out(orders, available, pack, first):
    given = [0.0] * len(orders)
    if pack:  # Deal the packs like cards.
        for turn in range(first, first + len(orders) * round(max(orders) / pack)):
            store = turn % len(orders)
            if given[store] < orders[store] and sum(given) < available:
                given[store] += pack
        return given
    for served, store in enumerate(np.argsort(orders)):
        given[store] = min(orders[store], (available - sum(given)) / (len(orders) - served))
    return given


class Chain:
    """One DC and its stores. `log` gets a row of the kernel's measures a location and day."""

    def __init__(self, scenario, policy, demand, store_forecast, dc_forecast):
        self.s, self.policy = scenario, policy
        self.demand, self.store_forecast, self.dc_forecast = demand, store_forecast, dc_forecast
        self.shelves = [Counter() for _ in range(scenario.stores)]
        self.arriving = [0.0] * scenario.stores
        self.dc, self.due, self.log = Counter(), Counter(), []
        self.store_waste = Counter()

    def in_store(self, age):
        return self.s.decay[age - 1]

    def at_dc(self, age):
        return age >= self.s.dc_discard_age

    def play(self, days):
        for day in range(days):
            self.dc_day(day, [self.store_day(day, store) for store in range(self.s.stores)])
        return np.array(self.log).reshape(days, self.s.stores + 1, -1)

    def store_day(self, day, store):
        s, wanted, forecast = self.s, self.demand[day, store], self.store_forecast[:, store]
        sold = sell(self.shelves[store], wanted, s.freshest_share)
        self.shelves[store], waste = close(self.shelves[store], self.in_store)
        self.store_waste.update(waste)
        stock, first_day = self.shelves[store].total(), day + 1 - s.forecast_lag_days
        need = cover(forecast, first_day, self.policy.store_days) - stock
        if s.expiry_aware:
            trial = self.shelves[store].copy()
            sell(trial, cover(forecast, first_day, 1), s.freshest_share)
            need += close(trial, self.in_store)[1].total()
        order = in_packs(need, s.pack)
        self.log.append([wanted, sold, self.arriving[store], waste.total(), stock, order])
        return order

    def dc_day(self, day, orders):
        s, received = self.s, self.due.pop(day, 0)
        self.dc[s.transport_days] += received
        self.arriving = share_out(orders, self.dc.total(), s.pack, day)
        sent = sum(self.arriving)
        for age, units in (+take(self.dc, sent)).items():
            for shelf, share in zip(self.shelves, self.arriving, strict=True):
                shelf[age + 2] += units * share / sent
        self.dc, waste = close(self.dc, self.at_dc)
        order = self.dc_order(day) if parse_weekdays(s.dc_review_days)[day % 7] else 0
        self.log.append([sum(orders), sent, received, waste.total(), self.dc.total(), order])

    def dc_order(self, day):
        s, delay = self.s, max(self.s.lead_days - 1, 1)
        need = cover(self.dc_forecast, day + 1, self.policy.dc_days + s.lead_days)
        need -= self.dc.total() + self.due.total()
        if s.expiry_aware:
            reviews = parse_weekdays(s.dc_review_days)
            next_review = next(later for later in range(day + 1, day + 8) if reviews[later % 7])
            trial = self.dc.copy()
            for later in range(day + 1, next_review + delay):
                trial[s.transport_days] += self.due[later]
                take(trial, self.dc_forecast[later])
                trial, waste = close(trial, self.at_dc)
                need += waste.total()
        order = in_packs(need, s.pack)
        if (most := s.supplier_capacity) is not None:
            order = min(order, most // s.pack * s.pack if s.pack else most)
        self.due[day + delay] = order
        return order
