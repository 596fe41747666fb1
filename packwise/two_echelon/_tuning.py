"""Searching by simulation for the least stock that meets the target at every location.

Raising a location's reorder point and the centre's by the same amount leaves the orders as they
were, rationing aside, and lifts that location's stock by just that amount on every day. So for a
given *buffer*, the centre's point less the sum of the local ones, one simulation shows the point
that each location needs. That leaves the buffer as the only thing to search for.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from packwise._arrays import Floats, Ints
from packwise.two_echelon._demand import Sampler
from packwise.two_echelon._network import Network, Policy
from packwise.two_echelon._simulation import Simulated, Simulator, Trial

MAX_SHORT_SHIPMENTS = 0.25

_DRAWS_IN_MEMORY = 20_000_000
_BUFFERS = 7
_CONFIRMATIONS = 3
_AS_GOOD = 1.01
_LEEWAY = 1.2
"""A confirmation may be short this much more often than the target: 99.4% passes for 99.5%."""


@dataclass(frozen=True, eq=False)
class Tuned:
    """The tuned policy, with its results and the starting policy's on the same fresh draws."""

    policy: Policy
    simulated: Simulated
    before: Simulated


def tune(
    network: Network,
    policy: Policy,
    service_level: float,
    random: np.random.Generator,
    *,
    trial: Trial | None = None,
    demand: Sampler | None = None,
    max_short_shipments: float = MAX_SHORT_SHIPMENTS,
    checkpoint: Callable[[], None] = lambda: None,
) -> Tuned:
    """Keep the lots and move the reorder points. `checkpoint` is called often, and may raise.

    A starved centre would save more, but only by shipping part lots that nobody has costed. So the
    share of orders shipped short may reach `max_short_shipments`, or what `policy` itself needs.
    """
    if not 0 < service_level < 1:
        raise ValueError(f"service_level must lie between 0 and 1, not {service_level}")
    simulator = Simulator(network, trial or Trial(), demand, checkpoint)
    size = min(simulator.trial.replications, simulator.replications_within(_DRAWS_IN_MEMORY))

    def sample_from(source: np.random.Generator) -> _Sample:
        return _Sample(simulator, simulator.draw(source, max(size, 2)))

    sample, best = sample_from(random), policy
    if network.stocked:
        rough = sample.first(max(size // 4, 10))
        best = _best_buffer(rough, policy, service_level, max_short_shipments)
    best = sample.fit(best, service_level)
    for attempt in range(1, _CONFIRMATIONS + 1):
        seed = random.integers(2**63)
        after, before = simulator.judge([best, policy], np.random.default_rng(seed))
        missed = (1 - after.service_level)[: network.locations] > _LEEWAY * (1 - service_level)
        if attempt == _CONFIRMATIONS or not missed.any():
            break
        # The days that caught a location out show how far to raise it.
        refitted = sample_from(np.random.default_rng(seed)).fit(best, service_level)
        rise = np.maximum(refitted.reorder_point - best.reorder_point, 1)[: network.locations]
        best = _moved(network, best, rise * missed)
    return Tuned(best, after, before)


class _Candidate(NamedTuple):
    policy: Policy
    stock: float
    short_shipment_rate: float


class _Sample:
    """Demand that is drawn once, so that every policy meets the same days."""

    def __init__(self, simulator: Simulator, demand: Floats) -> None:
        self.network = simulator.network
        self._simulator, self._demand = simulator, demand
        shape = (self.network.locations, len(demand), simulator.counted_days)
        self._net_stock = np.empty(shape, np.float32)

    def first(self, replications: int) -> "_Sample":
        return _Sample(self._simulator, self._demand[:replications])

    def needs(self, policy: Policy, target: Floats | float) -> tuple[Ints, Floats]:
        """Return how far each local point must move to meet its target, and the run's totals."""
        totals = self._simulator.play(policy, self._demand, self._net_stock)
        days = self._net_stock.reshape(self.network.locations, -1)
        may_be_short = ((1 - np.broadcast_to(target, len(days))) * days.shape[1]).astype(int)
        for row, rank in zip(days, may_be_short, strict=True):
            row.partition(rank)
        moves = np.ceil(-days[np.arange(len(days)), may_be_short]).astype(np.int64)
        return np.maximum(moves, -policy.reorder_point[: len(days)]), totals

    def candidate(self, policy: Policy, target: float) -> _Candidate:
        """Return the points that meet the target with this policy's buffer."""
        # Moving the points changes who is rationed, so a second pass corrects the first.
        for _ in range(2):
            moves, totals = self.needs(policy, target)
            policy = _moved(self.network, policy, moves)
        found = self._simulator.summarise(totals)
        stock = max(found.stock.sum() + moves.sum(), 0)
        return _Candidate(policy, stock, found.short_shipment_rate[-1])

    def fit(self, policy: Policy, target: float) -> Policy:
        """Set the local points so that the target holds with this sample's margin to spare."""
        policy = _moved(self.network, policy, self.needs(policy, target)[0])
        totals = self.needs(policy, target)[1]
        margin = self._simulator.summarise(totals).service_margin[: self.network.locations]
        aim = target + np.minimum(margin, (1 - target) / 2)
        for attempt in range(10):
            moves = self.needs(policy, aim)[0]
            if attempt:  # From here on only upwards, or the points could swing for ever.
                moves = np.maximum(moves, 0)
            if not moves.any():
                break
            policy = _moved(self.network, policy, moves)
        return policy


def _best_buffer(sample: _Sample, policy: Policy, target: float, most_short: float) -> Policy:
    """Try the policy's own buffer and a coarse grid, then ever finer steps around the best."""

    def attempt(buffer: float, near: Policy) -> _Candidate:
        if (whole := round(buffer)) not in tried:
            points = near.reorder_point.copy()
            points[-1] = points[:-1].sum() + whole
            tried[whole] = sample.candidate(replace(near, reorder_point=points), target)
        return tried[whole]

    def good_buffers(tolerance: float) -> list[int]:
        allowed = {at: each for at, each in tried.items() if each.short_shipment_rate <= most_short}
        least = min(each.stock for each in allowed.values())
        return [at for at, each in allowed.items() if each.stock <= least * tolerance]

    tried: dict[int, _Candidate] = {}
    last = attempt(policy.reorder_point[-1] - policy.reorder_point[:-1].sum(), policy)
    most_short = max(most_short, last.short_shipment_rate)
    grid, step = np.linspace(*_buffer_range(sample.network, policy), _BUFFERS, retstep=True)
    for buffer in grid:
        last = attempt(buffer, last.policy)
        if last.short_shipment_rate > most_short:
            break
    for offset in step / np.array([2, 4, 8]):
        best = max(good_buffers(1))
        attempt(best - offset, tried[best].policy)
        attempt(best + offset, tried[best].policy)
    # Stock is flat near its minimum, and with a larger buffer fewer shipments fall short.
    return tried[max(good_buffers(_AS_GOOD))].policy


def _buffer_range(network: Network, policy: Policy) -> tuple[float, float]:
    """From a buffer with which the centre is hardly ever short, to one with which it mostly is."""
    lots = policy.lot_size[:-1][network.weekly_mean > 0]
    lead, review = network.lead_weeks[-1], network.review_weeks[-1]
    spread = np.sqrt((lead + review) * (network.weekly_deviation**2).sum() + (lots**2).sum() / 12)
    usual = lots.sum() / 2 + lead * network.weekly_units[-1]
    return (
        usual + review * network.weekly_units[-1] + 3 * spread,
        usual - policy.lot_size[-1] / 2 - network.review_weeks[:-1] @ network.weekly_mean - spread,
    )


def _moved(network: Network, policy: Policy, moves: Ints) -> Policy:
    """Move the local points, and the centre's by their sum."""
    points = policy.reorder_point + (np.append(moves, moves.sum()) if network.stocked else moves)
    return replace(policy, reorder_point=points)
