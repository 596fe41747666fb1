"""The optimiser's price lists: what each further lot earns a receiver, and costs a sender."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.transfers._inputs import Network, Policy, speeds
from packwise.transfers._outlook import Outlook
from packwise.transfers._value import expand, miss_chance, sale_chance

_LOTS_OF_DEMAND = 100
"""A lot is one unit, unless a store expects to sell more than this many before its delivery."""

_LONGEST_LIST = 2000
_SAFE_DEVIATIONS, _SAFE_UNITS = 6, 3
"""Stock this far above a sender's forecast is given for nothing, which keeps its list short."""


class Market(NamedTuple):
    """Lanes are numbered slowest first. Arrays by store have shape (stores, skus).

    A store takes up to `wanted` lots; lot n earns `values[speed, value_start + n]`. It gives up to
    `offered` lots; the first `free` cost nothing, and later ones `costs[cost_start + n - free]`.
    """

    sender: Ints
    receiver: Ints
    speed: Ints
    lot_units: Ints
    min_line_lots: Ints
    wanted: Ints
    value_start: Ints
    values: Floats
    offered: Ints
    free: Ints
    cost_start: Ints
    costs: Floats


def build_market(outlook: Outlook, network: Network, policy: Policy) -> Market:
    skus, stores = outlook.on_hand.shape
    busiest = (outlook.until_replenished * (outlook.margin > 0)).max(axis=1)
    lot_units = np.maximum(np.ceil(busiest / _LOTS_OF_DEMAND), 1).astype(int)
    lot = np.repeat(lot_units, stores)
    wanted, values = _values(outlook, network, lot, policy.min_chance)
    value_start = np.cumsum(wanted) - wanted
    best = np.zeros(skus * stores)
    best[wanted > 0] = values[-1, value_start[wanted > 0]]
    free, priced, costs = _costs(outlook, lot, wanted, best.reshape(skus, stores).max(axis=1))

    def by_store(figures: Ints) -> Ints:
        return np.ascontiguousarray(figures.reshape(skus, stores).T)

    sender, receiver = np.nonzero(network.allowed)
    speed = speeds(network, sender, receiver)
    order = np.argsort(speed, kind="stable")
    return Market(
        sender=sender[order],
        receiver=receiver[order],
        speed=speed[order],
        lot_units=lot_units,
        min_line_lots=-(-policy.min_line_units // lot_units),
        wanted=by_store(wanted),
        value_start=by_store(value_start),
        values=values,
        offered=by_store(free + priced),
        free=by_store(free),
        cost_start=by_store(np.cumsum(priced) - priced),
        costs=costs,
    )


def _middle_unit(lots_before: Ints | int, lot: Ints) -> Floats:
    return lots_before * lot + (lot + 1) / 2


def _values(
    outlook: Outlook, network: Network, lot: Ints, min_chance: float
) -> tuple[Ints, Floats]:
    """Return how many lots each cell wants, and their values after handling by speed of lane."""
    fastest, handling = len(network.leads) - 1, network.handling_cost_per_unit

    def next_lot(cells: Ints, step: int) -> tuple[Floats, Bools]:
        chance = sale_chance(outlook, cells, _middle_unit(step, lot[cells]), fastest)
        return chance, (chance >= min_chance) & (chance * outlook.margin.take(cells) > handling)

    wanted, by_fastest = _tabulate(outlook.margin.ravel() > 0, next_lot)
    cells, step = expand(wanted)
    nth = _middle_unit(step, lot[cells])
    chances = np.stack(
        [*(sale_chance(outlook, cells, nth, speed) for speed in range(fastest)), by_fastest]
    )
    margins = chances * (chances >= min_chance) * (lot * outlook.margin.ravel())[cells]
    margins -= handling * lot[cells]
    return wanted, margins


def _costs(
    outlook: Outlook, lot: Ints, wanted: Ints, best_value: Floats
) -> tuple[Ints, Ints, Floats]:
    """Return each cell's free lots, its priced ones that someone might take, and their costs."""
    stores = outlook.on_hand.shape[1]
    all_wanted = np.repeat(wanted.reshape(-1, stores).sum(axis=1), stores)
    most = np.minimum(outlook.spare.ravel() // lot, all_wanted - wanted)
    mean = outlook.until_replaced
    deviation = np.sqrt(outlook.dispersion * mean + (outlook.error * mean) ** 2)
    idle = (outlook.on_hand - mean - _SAFE_DEVIATIONS * deviation - _SAFE_UNITS).ravel()
    free = np.clip(idle // lot, 0, most).astype(int) * (wanted == 0)

    def next_lot(cells: Ints, step: int) -> tuple[Floats, Bools]:
        given, units = free[cells] + step, lot[cells]
        chance = miss_chance(
            outlook, cells, _middle_unit(np.minimum(given, most[cells] - 1), units)
        )
        cost = chance * units * outlook.margin.take(cells)
        return cost, (given < most[cells]) & (cost < best_value[cells // stores])

    return free, *_tabulate(free < most, next_lot)


def _tabulate(
    chosen: Bools, next_lot: Callable[[Ints, int], tuple[Floats, Bools]]
) -> tuple[Ints, Floats]:
    """Extend each chosen cell's list while it is kept. Return the lengths, and the lists joined."""
    cells, lengths = np.flatnonzero(chosen), np.zeros(len(chosen), int)
    layers: list[Floats] = []
    while len(cells) and len(layers) < _LONGEST_LIST:
        figures, kept = next_lot(cells, len(layers))
        cells = cells[kept]
        lengths[cells] += 1
        layers.append(figures[kept])
    start, joined = np.cumsum(lengths) - lengths, np.empty(lengths.sum())
    cells = np.arange(len(chosen))
    for step, figures in enumerate(layers):
        cells = cells[lengths[cells] > step]
        joined[start[cells] + step] = figures
    return lengths, joined
