"""The optimiser's problem as a mixed-integer programme, priced without the code under test."""

from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
from scipy import sparse, stats
from scipy.optimize import Bounds, LinearConstraint, milp

from packwise.transfers import Forecast, Network, Stock


def small_case(seed, skus=5, stores=5, leads=(1, 1, 2)):
    """Slow and medium sellers with uneven stock, on a network that lacks a fifth of its lanes."""
    random = np.random.default_rng(seed)
    rate = random.gamma(1.5, 0.3, (skus, stores))
    stock = Stock(
        on_hand=random.poisson(7 * rate.mean() * random.gamma(1.2, 1, rate.shape)),
        margin=random.uniform(8, 40, (skus, 1)),
        replenish_days=random.integers(3, 11, stores),
    )
    cost = random.uniform(10, 40, (stores, stores))
    cost[random.random(cost.shape) < 0.2] = np.inf
    network = Network(cost, lead_days=random.choice(leads, cost.shape))
    return stock, Forecast(rate[:, :, None], dispersion=1.3, error=0.2), network


@cache
def at_least(units, mean, dispersion, error):
    if mean <= 0:
        return 0.0
    variance = dispersion * mean + (error * mean) ** 2
    return stats.nbinom.sf(units - 1, mean**2 / (variance - mean), mean / variance)


def chances(stock, forecast, at):
    """Return a cell's chance of selling an nth extra unit, and of missing the nth that it sends."""
    rate, days, on_hand = forecast.daily[at][0], stock.replenish_days[at], stock.on_hand[at]
    spread = forecast.dispersion[at], forecast.error[at]

    def sells(nth, lead):
        from_today = at_least(on_hand + nth, rate * days, *spread)
        return min(from_today, at_least(nth, rate * (days - lead), *spread))

    return sells, lambda nth: at_least(on_hand - nth + 1, rate * days, *spread)


class Programme:
    def __init__(self):
        self.columns, self.rows = {}, defaultdict(dict)
        self.gain, self.most, self.whole, self.limits = [], [], [], {}

    def variable(self, name, gain=0.0, most=1, whole=True):
        self.columns[name] = len(self.gain)
        self.gain.append(gain)
        self.most.append(most)
        self.whole.append(whole)
        return name

    def add(self, row, name, weight, low=-np.inf, high=0):
        self.rows[row][self.columns[name]] = weight
        self.limits[row] = low, high

    def best(self):
        matrix = sparse.lil_array((len(self.rows), len(self.gain)))
        for number, row in enumerate(self.rows.values()):
            matrix[number, list(row)] = list(row.values())
        low, high = zip(*(self.limits[row] for row in self.rows), strict=True)
        found = milp(
            -np.array(self.gain),
            constraints=LinearConstraint(matrix.tocsr(), low, high),
            integrality=self.whole,
            bounds=Bounds(0, self.most),
            options={"mip_rel_gap": 1e-7},
        )
        assert found.status == 0, found.message
        return -found.fun


def best_net_gain(stock, forecast, network, min_chance=0.05):
    """Return the greatest expected margin less trip costs that any set of transfers reaches."""
    programme, leads = Programme(), network.leads.tolist()
    lanes = list(zip(*np.nonzero(network.allowed), strict=True))
    spare = np.maximum(stock.on_hand - stock.min_display, 0).astype(int)
    wanted = np.zeros_like(spare)
    for at in np.ndindex(spare.shape):
        (sells, misses), margin = chances(stock, forecast, at), stock.margin[at]
        sends = programme.variable(("sends", at))
        for nth in range(1, spare[at] + 1):
            unit = programme.variable(("gives", at, nth), -margin * misses(nth), whole=False)
            programme.add(("out", at), unit, -1, low=0)
            programme.add(unit, unit, 1)
            programme.add(unit, sends, -1)
        while sells(nth := wanted[at] + 1, min(leads)) >= min_chance:
            wanted[at] = nth
            programme.add(("place", at, nth), sends, 1, high=1)
            for lead in (lead for lead in leads if sells(nth, lead) >= min_chance):
                gain = margin * sells(nth, lead)
                unit = programme.variable(("takes", at, nth, lead), gain, whole=False)
                programme.add(("in", at, lead), unit, -1, low=0)
                programme.add(("place", at, nth), unit, 1, high=1)
    trips = {lane: programme.variable(("trip", lane), -network.cost[lane]) for lane in lanes}
    for sku, lane in product(range(len(spare)), lanes):
        sender, receiver = (sku, lane[0]), (sku, lane[1])
        if most := min(spare[sender], wanted[receiver]):
            handling = network.handling_cost_per_unit
            line = programme.variable(("line", sku, lane), -handling, most, whole=False)
            programme.add(("out", sender), line, 1, low=0)
            programme.add(("in", receiver, network.lead_days[lane]), line, 1, low=0)
            programme.add(line, line, 1)
            programme.add(line, trips[lane], -most)
    return programme.best()
