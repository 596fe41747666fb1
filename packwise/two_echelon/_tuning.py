"""Searching by simulation for the least stock that meets the target at every location.

Raising a location's reorder point and the centre's by the same amount leaves the orders as they
were, rationing aside, and lifts that location's stock by just that amount on every day. So for a
given *buffer*, the centre's point less the sum of the local ones, one simulation shows the point
that each location needs. That leaves the buffer as the only thing to search for.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from packwise._arrays import Floats, Ints
from packwise.two_echelon._demand import Sampler
from packwise.two_echelon._kernel import STOCK_DAYS
from packwise.two_echelon._network import Network, Policy
from packwise.two_echelon._simulation import Simulated, Simulator, Trial

_DRAWS_IN_MEMORY = 20_000_000
_BUFFERS = 7
_CONFIRMATIONS = 3
_AS_GOOD = 1.01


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
    trial: Trial | None = None,
    demand: Sampler | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Tuned:
    """Keep the lots and move the reorder points. `checkpoint` is called often, and may raise."""
    if not 0 < service_level < 1:
        raise ValueError(f"service_level must lie between 0 and 1, not {service_level}")
    simulator = Simulator(network, trial or Trial(), demand)
    size = min(simulator.trial.replications, simulator.replications_within(_DRAWS_IN_MEMORY))

    def new_sample() -> _Sample:
        return _Sample(simulator, simulator.draw(random, max(size, 2)), checkpoint)

    sample, best = new_sample(), policy
    if network.stocked:
        best = _best_buffer(sample.first(max(size // 4, 10)), policy, service_level)
    best = sample.fit(best, service_level)
    for attempt in range(1, _CONFIRMATIONS + 1):
        after, before = simulator.judge([best, policy], random)
        if attempt == _CONFIRMATIONS or not after.falls_short(service_level).any():
            break
        refitted = new_sample().fit(best, service_level)
        raised = np.maximum(refitted.reorder_point - best.reorder_point, 0)
        best = _moved(network, best, raised[: network.locations])
    return Tuned(best, after, before)


class _Sample:
    """Demand that is drawn once, so that every policy meets the same days."""

    def __init__(
        self, simulator: Simulator, demand: Floats, checkpoint: Callable[[], None]
    ) -> None:
        self.network = simulator.network
        self._simulator, self._demand, self._checkpoint = simulator, demand, checkpoint
        shape = (self.network.locations, len(demand), simulator.counted_days)
        self._net_stock = np.empty(shape, np.float32)

    def first(self, replications: int) -> "_Sample":
        return _Sample(self._simulator, self._demand[:replications], self._checkpoint)

    def needs(self, policy: Policy, target: Floats | float) -> tuple[Ints, Floats]:
        """Return how far each local point must move to meet its target, and the run's totals."""
        self._checkpoint()
        totals = self._simulator.play(policy, self._demand, self._net_stock)
        days = self._net_stock.reshape(self.network.locations, -1)
        may_be_short = ((1 - np.broadcast_to(target, len(days))) * days.shape[1]).astype(int)
        for row, rank in zip(days, may_be_short, strict=True):
            row.partition(rank)
        moves = np.ceil(-days[np.arange(len(days)), may_be_short]).astype(np.int64)
        return np.maximum(moves, -policy.reorder_point[: len(days)]), totals

    def stock_needed(self, policy: Policy, target: float) -> tuple[float, Policy]:
        """Return the mean stock that meets the target with this policy's buffer, and its points."""
        # Moving the points changes who is rationed, so a second pass corrects the first.
        for _ in range(2):
            moves, totals = self.needs(policy, target)
            policy = _moved(self.network, policy, moves)
        mean_stock = totals[:, STOCK_DAYS].sum(axis=1).mean() / self._simulator.counted_days
        return max(float(mean_stock + moves.sum()), 0), policy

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


def _best_buffer(sample: _Sample, policy: Policy, target: float) -> Policy:
    """Try the policy's own buffer and a coarse grid, then halve the step twice around the best."""

    def attempt(buffer: float, near: Policy) -> Policy:
        if (whole := round(buffer)) not in tried:
            points = near.reorder_point.copy()
            points[-1] = points[:-1].sum() + whole
            tried[whole] = sample.stock_needed(replace(near, reorder_point=points), target)
        return tried[whole][1]

    def cheapest() -> int:
        return min(tried, key=lambda buffer: tried[buffer][0])

    tried: dict[int, tuple[float, Policy]] = {}
    near = attempt(policy.reorder_point[-1] - policy.reorder_point[:-1].sum(), policy)
    grid, step = np.linspace(*_buffer_range(sample.network, policy), _BUFFERS, retstep=True)
    for buffer in grid:
        near = attempt(buffer, near)
    for offset in (step / 2, step / 4):
        best = cheapest()
        attempt(best - offset, tried[best][1])
        attempt(best + offset, tried[best][1])
    # The cost is flat near its minimum, and with a larger buffer fewer shipments fall short.
    good_enough = tried[cheapest()][0] * _AS_GOOD
    return tried[max(buffer for buffer in tried if tried[buffer][0] <= good_enough)][1]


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
