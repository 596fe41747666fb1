"""Choosing trips and their loads together: a greedy start, then a local search."""

import heapq
from collections.abc import Callable, Iterator
from itertools import combinations, product

import numpy as np

from packwise._arrays import Ints
from packwise.transfers._inputs import NO_LINES, Lines, Network, Policy
from packwise.transfers._loading import fill_lane, load_worth, route
from packwise.transfers._market import Market, build_market
from packwise.transfers._outlook import Outlook

# The search counts steps instead of seconds, so that its result is the same on any machine.
_STEPS, _STEPS_PER_LANE_AND_SKU, _STEPS_PER_TRY = 20_000_000, 10, 10_000
_SKUS_AT_ONCE = 250
_TOO_LITTLE = 1e-9

_Change = tuple[tuple[int, ...], tuple[int, ...]]
"""The lanes to close and the lanes to open."""


def optimise(
    outlook: Outlook, network: Network, policy: Policy, checkpoint: Callable[[], None]
) -> Lines:
    """Return lines that come near the greatest expected margin, less the cost of their trips."""
    if not network.allowed.any() or not outlook.on_hand.size:
        return NO_LINES
    market = build_market(outlook, network, policy)
    lanes, lots = _Search(market, network, policy, checkpoint).best()
    sku, column = np.nonzero(lots)
    lane, units = lanes[column], lots[sku, column] * market.lot_units[sku]
    return Lines(sku, market.sender[lane], market.receiver[lane], units)


class _Search:
    """Holds the open lanes in ascending order, and the lots on them, shape (skus, lanes)."""

    def __init__(
        self, market: Market, network: Network, policy: Policy, checkpoint: Callable[[], None]
    ) -> None:
        self._market, self._checkpoint = market, checkpoint
        self._hurdle = network.cost[market.sender, market.receiver] + (policy.min_trip_profit or 0)
        self._min_units = policy.min_trip_units
        self._skus = np.arange(len(market.lot_units))
        self._steps = _STEPS + _STEPS_PER_LANE_AND_SKU * len(self._hurdle) * len(self._skus)
        self._nothing = np.zeros_like(market.wanted)
        alone = (self._offer(n, self._nothing, self._nothing)[1] for n in range(len(self._hurdle)))
        # Other trips only take from a lane's gain, so one that does not pay alone never will.
        self._paying = sorted((-gain, lane) for lane, gain in enumerate(alone) if gain > 0)

    def best(self) -> tuple[Ints, Ints]:
        """Search, then start again without each trip of the best plan, while the steps last."""
        most, lanes, lots = self._search_without(None)
        tried: set[int] = set()
        while self._steps > 0 and (untried := set(lanes.tolist()) - tried):
            tried.add(min(untried))
            found = self._search_without(min(untried))
            if found[0] > most * (1 + _TOO_LITTLE):
                most, lanes, lots = found
        return lanes, lots

    def _search_without(self, barred: int | None) -> tuple[float, Ints, Ints]:
        self._candidates = [each for each in self._paying if each[1] != barred]
        self._start_greedily()
        self._improve()
        return self._worth.sum() - self._hurdle[self._lanes].sum(), self._lanes, self._lots

    def _start_greedily(self) -> None:
        """Keep opening the lane that gains most. A stale gain is an upper bound, so most wait."""
        market, waiting, loads = self._market, self._candidates.copy(), {}
        sent, received = self._nothing.copy(), self._nothing.copy()
        while waiting:
            _, lane = heapq.heappop(waiting)
            lots, gain = self._offer(lane, sent, received)
            if gain <= 0:
                continue
            if waiting and (-gain, lane) > waiting[0]:
                heapq.heappush(waiting, (-gain, lane))
                continue
            loads[lane] = lots
            sent[market.sender[lane]] += lots
            received[market.receiver[lane]] += lots
        self._lanes = np.array(sorted(loads), int)
        self._lots = np.zeros((len(self._skus), len(loads)), np.int16)
        for column, lane in enumerate(self._lanes):
            self._lots[:, column] = loads[lane]
        self._units = np.array([loads[lane] @ market.lot_units for lane in self._lanes], int)
        self._worth = load_worth(market, self._lanes, self._skus, self._lots)

    def _improve(self) -> None:
        """Take every change that gains, simple kinds first, until none does or steps run out."""
        for start in range(0, len(self._skus), _SKUS_AT_ONCE):
            self._try_loading(self._lanes, self._skus[start : start + _SKUS_AT_ONCE])
        kinds, kind = (self._single_changes, self._swaps, self._double_changes), 0
        while kind < len(kinds):
            gained = False
            for change in kinds[kind]():
                if self._steps <= 0:
                    return
                gained |= self._try_change(*change)
            kind = 0 if gained else kind + 1

    def _offer(self, lane: int, sent: Ints, received: Ints) -> tuple[Ints, float]:
        """Return a lane's best load beside the other trips, and its gain after the trip's cost."""
        self._checkpoint()
        lots, gain = fill_lane(self._market, lane, sent, received)
        too_few = self._min_units > 1 and lots @ self._market.lot_units < self._min_units
        return lots, 0.0 if too_few else gain - self._hurdle[lane]

    def _closed(self) -> list[int]:
        opened = set(self._lanes.tolist())
        return [lane for _, lane in self._candidates if lane not in opened]

    def _meet(self, one: int, other: int) -> bool:
        sender, receiver = self._market.sender, self._market.receiver
        return bool(sender[one] == sender[other] or receiver[one] == receiver[other])

    def _single_changes(self) -> Iterator[_Change]:
        yield from (((lane,), ()) for lane in self._lanes[np.argsort(self._units, kind="stable")])
        yield from (((), (lane,)) for lane in self._closed())

    def _swaps(self) -> Iterator[_Change]:
        for new, old in product(self._closed(), self._lanes):
            if self._meet(old, new):
                yield (old,), (new,)

    def _double_changes(self) -> Iterator[_Change]:
        """Replace two trips by one, one by two, or two by two that swap their receivers."""
        closed, sender, receiver = self._closed(), self._market.sender, self._market.receiver
        for new in closed:
            rivals = [old for old in self._lanes if self._meet(old, new)]
            yield from ((two, (new,)) for two in combinations(rivals, 2))
        for old in self._lanes:
            rivals = [new for new in closed if self._meet(old, new)]
            yield from (((old,), two) for two in combinations(rivals, 2))
        between = {(sender[lane], receiver[lane]): lane for lane in closed}
        for one, other in combinations(self._lanes, 2):
            crossed = (sender[one], receiver[other]), (sender[other], receiver[one])
            if all(ends in between for ends in crossed):
                yield (one, other), tuple(between[ends] for ends in crossed)

    def _try_change(self, closing: tuple[int, ...], opening: tuple[int, ...]) -> bool:
        self._steps -= _STEPS_PER_TRY
        opened = set(self._lanes.tolist())
        if not opened.issuperset(closing) or not opened.isdisjoint(opening):
            return False
        touched = self._lots[:, np.searchsorted(self._lanes, closing)].any(axis=1)
        for lane in opening:
            touched |= fill_lane(self._market, lane, self._nothing, self._nothing)[0] > 0
        lanes = np.array(sorted(opened.difference(closing).union(opening)), int)
        return self._try_loading(lanes, self._skus[touched])

    def _try_loading(self, lanes: Ints, skus: Ints) -> bool:
        """Load `skus` afresh on `lanes`, if that gains. No other SKU may lose a lane."""
        self._checkpoint()
        lots, steps = route(self._market, lanes, skus, self._steps)
        self._steps -= steps
        if self._steps <= 0:
            return False
        worth, lot_units = load_worth(self._market, lanes, skus, lots), self._market.lot_units[skus]
        units = np.zeros(len(self._hurdle), int)
        units[self._lanes] = self._units - lot_units @ self._lots[skus]
        units[lanes] += lot_units @ lots
        used = lanes[units[lanes] > 0]
        extra_cost = self._hurdle[used].sum() - self._hurdle[self._lanes].sum()
        gain = worth.sum() - self._worth[skus].sum() - extra_cost
        if gain <= _TOO_LITTLE * self._worth.sum() or (units[used] < self._min_units).any():
            return False
        loaded = np.zeros((len(self._skus), len(used)), np.int16)
        loaded[:, np.isin(used, self._lanes)] = self._lots[:, np.isin(self._lanes, used)]
        loaded[skus] = lots[:, units[lanes] > 0]
        self._lanes, self._lots, self._units, self._worth[skus] = used, loaded, units[used], worth
        return True
