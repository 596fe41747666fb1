"""The optimiser's kernels: what to load on one lane, and on a set of lanes together.

Lists of lanes are in ascending order, which is slowest first. A store never both sends and
receives a SKU.
"""

import numpy as np

from packwise._arrays import Floats, Ints, kernel
from packwise.transfers._market import Market

_TOO_LITTLE = 1e-9


@kernel
def fill_lane(market: Market, lane: int, sent: Ints, received: Ints) -> tuple[Ints, float]:
    """Return the lots of each SKU worth adding on a lane, and their gain.

    `sent` and `received` are the lots that other lanes carry, shape (stores, skus).
    """
    sender, receiver = market.sender[lane], market.receiver[lane]
    values, costs = market.values[market.speed[lane]], market.costs
    lots, total = np.zeros(len(market.lot_units), np.int16), 0.0
    for sku in range(len(lots)):
        given, taken = sent[sender, sku], received[receiver, sku]
        most = min(market.offered[sender, sku] - given, market.wanted[receiver, sku] - taken)
        if most <= 0 or received[sender, sku] or sent[receiver, sku]:
            continue
        count, gain = 0, 0.0
        while count < most:
            priced = given + count - market.free[sender, sku]
            cost = costs[market.cost_start[sender, sku] + priced] if priced >= 0 else 0.0
            more = values[market.value_start[receiver, sku] + taken + count] - cost
            if more <= _TOO_LITTLE:
                break
            count, gain = count + 1, gain + more
        if count >= market.min_line_lots[sku]:
            lots[sku], total = count, total + gain
    return lots, total


@kernel
def load_worth(market: Market, lanes: Ints, skus: Ints, lots: Ints) -> Floats:
    """Return each SKU's gain from carrying `lots`, shape (skus, lanes)."""
    worth = np.zeros(len(skus))
    moved = np.zeros(len(market.wanted), np.int64)
    for row, sku in enumerate(skus):
        moved[:] = 0
        for column, lane in enumerate(lanes):
            for _ in range(lots[row, column]):
                sender, receiver = market.sender[lane], market.receiver[lane]
                at = market.value_start[receiver, sku] + moved[receiver]
                worth[row] += market.values[market.speed[lane], at]
                priced = moved[sender] - market.free[sender, sku]
                if priced >= 0:
                    worth[row] -= market.costs[market.cost_start[sender, sku] + priced]
                moved[sender] += 1
                moved[receiver] += 1
    return worth


@kernel
def route(market: Market, lanes: Ints, skus: Ints, most_steps: int) -> tuple[Ints, int]:
    """Load each SKU on the open lanes at its best. Return lots, shape (skus, lanes), and the steps.

    This is a least-cost flow by successive shortest paths, and exact when the lanes are equally
    fast. It gives up once it has taken more than `most_steps`.
    """
    stores, speeds = len(market.wanted), len(market.values)
    lots, steps = np.zeros((len(skus), len(lanes)), np.int16), 0
    arcs, sent = np.empty((len(lanes), 5), np.int64), np.empty(stores, np.int64)
    received = np.empty((stores, speeds + 1), np.int64)
    price, came_by = np.empty((2, stores)), np.empty((2, stores), np.int64)
    for row, sku in enumerate(skus):
        count = 0
        for column, lane in enumerate(lanes):
            sender, receiver = market.sender[lane], market.receiver[lane]
            if market.wanted[receiver, sku] and market.offered[sender, sku]:
                arcs[count] = sender, receiver, market.speed[lane], 0, column
                count += 1
        sent[:], received[:] = 0, 0
        useful, steps = arcs[:count], steps + len(lanes)
        while count and steps <= most_steps:
            steps += stores + _find_prices(market, sku, useful, sent, received, price, came_by)
            best = _best_arc(market, sku, useful, sent, received, price[0])
            if best < 0:
                break
            _push_lot(best, useful, sent, received, came_by)
        for arc in range(count):
            if arcs[arc, _LOTS] >= market.min_line_lots[sku]:
                lots[row, arcs[arc, _COLUMN]] = arcs[arc, _LOTS]
    return lots, steps


# An arc is a lane that one SKU might use. `received` counts a store's lots by speed, then in all.
_SENDER, _RECEIVER, _SPEED, _LOTS, _COLUMN = range(5)


@kernel
def _find_prices(
    market: Market, sku: int, arcs: Ints, sent: Ints, received: Ints, price: Floats, came_by: Ints
) -> int:
    """Find the least cost of one more lot at each sender (row 0) and receiver (row 1).

    A sender can free a lot by leaving one of its receivers to another that is at least as fast.
    """
    price[:], came_by[:] = np.inf, -1
    for store in range(len(sent)):
        if not received[store, -1] and sent[store] < market.offered[store, sku]:
            priced = sent[store] - market.free[store, sku]
            at = market.cost_start[store, sku] + priced
            price[0, store] = market.costs[at] if priced >= 0 else 0.0
    steps, changed = len(arcs), True
    while changed:
        steps, changed = steps + len(arcs), False
        for arc in range(len(arcs)):
            sender, receiver = arcs[arc, _SENDER], arcs[arc, _RECEIVER]
            if price[0, sender] < price[1, receiver]:
                price[1, receiver], came_by[1, receiver], changed = price[0, sender], arc, True
            elif (
                arcs[arc, _LOTS]
                and price[1, receiver] < price[0, sender]
                and arcs[came_by[1, receiver], _SPEED] >= arcs[arc, _SPEED]
            ):
                price[0, sender], came_by[0, sender], changed = price[1, receiver], arc, True
    return steps


@kernel
def _best_arc(
    market: Market, sku: int, arcs: Ints, sent: Ints, received: Ints, price: Floats
) -> int:
    """Return the arc on which one more lot gains most, or -1 if none gains."""
    best, most, values = -1, _TOO_LITTLE, market.values
    for arc in range(len(arcs)):
        receiver, speed = arcs[arc, _RECEIVER], arcs[arc, _SPEED]
        if sent[receiver] or received[receiver, -1] == market.wanted[receiver, sku]:
            continue
        at, gain = market.value_start[receiver, sku], -price[arcs[arc, _SENDER]]
        for each in range(len(values)):
            start, at = at, at + received[receiver, each]
            if each == speed:
                gain += values[each, at]
            elif each > speed:
                # The lots that come sooner all move one place down the list.
                gain += values[each, at] - values[each, start]
        if gain > most:
            best, most = arc, gain
    return best


@kernel
def _push_lot(arc: int, arcs: Ints, sent: Ints, received: Ints, came_by: Ints) -> None:
    """Add a lot on an arc, and follow the path back to the store that gives it."""
    received[arcs[arc, _RECEIVER], -1] += 1
    while True:
        arcs[arc, _LOTS] += 1
        received[arcs[arc, _RECEIVER], arcs[arc, _SPEED]] += 1
        relieved = came_by[0, arcs[arc, _SENDER]]
        if relieved < 0:
            sent[arcs[arc, _SENDER]] += 1
            return
        arcs[relieved, _LOTS] -= 1
        received[arcs[relieved, _RECEIVER], arcs[relieved, _SPEED]] -= 1
        arc = came_by[1, arcs[relieved, _RECEIVER]]
