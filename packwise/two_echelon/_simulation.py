"""What a policy delivers, by simulation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, ratio
from packwise.demand import confidence_interval
from packwise.two_echelon import _kernel as rows
from packwise.two_echelon._demand import Sampler, gamma_sampler
from packwise.two_echelon._kernel import play_days
from packwise.two_echelon._network import Network, Policy

_DRAWS_AT_ONCE = 1_000_000
_NO_TRACE = np.empty((0, 0, 0), np.float32)


@dataclass(frozen=True, kw_only=True)
class Trial:
    """How much to simulate. The warm-up is in working days, and grows to cover a long lead time.

    With `catch_up`, what the centre owes is sent as soon as it has it. Without, it waits for the
    location's next delivery.
    """

    replications: int = 200
    years: int = 5
    warm_up_days: int = 100
    catch_up: bool = True

    def __post_init__(self) -> None:
        if self.replications < 2 or self.years < 1 or self.warm_up_days < 0:
            raise ValueError("A trial needs two replications, a year, and no negative warm-up")


@dataclass(frozen=True, eq=False)
class Simulated:
    """A figure for each stock point; a margin is the half-width of a 95% interval.

    `service_level` is the share of days that close without backorders, and `fill_rate` the share
    of demand met at once. `short_shipment_rate` is the share of orders not shipped in full on the
    day, and `shortfall` the mean share missing from those. All four describe the locations, so the
    centre's are its locations' together. `stock` is a point's own mean closing units.
    """

    service_level: Floats
    service_margin: Floats
    fill_rate: Floats
    fill_rate_margin: Floats
    stock: Floats
    short_shipment_rate: Floats
    shortfall: Floats

    def falls_short(self, target: float) -> Bools:
        """Flag the stock points that miss a service level by more than their margin."""
        return self.service_level + self.service_margin < target


def simulate(
    network: Network,
    policy: Policy,
    random: np.random.Generator,
    *,
    trial: Trial | None = None,
    demand: Sampler | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Simulated:
    """Play the policy on daily gamma demand, or on the draws of `demand`.

    `checkpoint` is called often, and may raise to stop the work.
    """
    return Simulator(network, trial or Trial(), demand, checkpoint).judge([policy], random)[0]


class Simulator:
    """A network's calendar and demand, ready to play any policy on."""

    def __init__(
        self,
        network: Network,
        trial: Trial,
        demand: Sampler | None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self.network, self.trial, self._checkpoint = network, trial, checkpoint
        self._sampler = demand or gamma_sampler(network)
        settling = network.lead_working_days + network.review_weeks * network.working_days
        self.warm_up_days = max(trial.warm_up_days, int(settling.max()))
        self.counted_days = trial.years * 52 * network.working_days
        self._reviews = np.ascontiguousarray(network.reviews(self.warm_up_days + self.counted_days))

    def replications_within(self, draws: int) -> int:
        return draws // (len(self._reviews) * self.network.locations)

    def draw(self, random: np.random.Generator, replications: int) -> Floats:
        shape = (replications, len(self._reviews), self.network.locations)
        units = np.ascontiguousarray(self._sampler(random, *shape[:2]), np.float32)
        if units.shape != shape or not 0 <= units.min() <= units.max() < np.inf:
            raise ValueError(f"demand must draw finite units, none negative, of shape {shape}")
        return units

    def play(self, policy: Policy, demand: Floats, net_stock: Floats = _NO_TRACE) -> Floats:
        self._checkpoint()
        network = self.network
        if len(policy.lot_size) != len(network.weekly_units):
            raise ValueError("The policy must cover each stock point, the centre last")
        return play_days(
            demand,
            self._reviews,
            network.lead_working_days,
            policy.lot_size.astype(float),
            policy.reorder_point.astype(float),
            opening_stock(network, policy),
            network.weekly_mean / network.working_days,
            float(policy.carton),
            self.trial.catch_up,
            self.warm_up_days,
            net_stock,
        )

    def judge(self, policies: list[Policy], random: np.random.Generator) -> list[Simulated]:
        """Play each policy on the same new draws."""
        batch, wanted = max(self.replications_within(_DRAWS_AT_ONCE), 1), self.trial.replications
        draws = (self.draw(random, min(batch, wanted - done)) for done in range(0, wanted, batch))
        totals = [[self.play(policy, demand) for policy in policies] for demand in draws]
        return [self.summarise(np.concatenate(each)) for each in zip(*totals, strict=True)]

    def summarise(self, totals: Floats) -> Simulated:
        def pooled(row: int) -> Floats:
            """Shape (replications, points), with the locations' sum in the centre's place."""
            local = totals[:, row, : self.network.locations]
            return np.column_stack([local, local.sum(axis=1)]) if self.network.stocked else local

        short_days = totals[:, rows.SHORT_DAYS] / self.counted_days
        if self.network.stocked:
            mean = self.network.weekly_mean
            short_days[:, -1] = short_days[:, :-1] @ ratio(mean, mean.sum())
        unmet = ratio(pooled(rows.UNMET), pooled(rows.DEMAND).mean(axis=0))
        short_orders = pooled(rows.SHORT_ORDERS).sum(axis=0)
        return Simulated(
            *confidence_interval(1 - short_days),
            *confidence_interval(1 - unmet),
            stock=totals[:, rows.STOCK_DAYS].mean(axis=0) / self.counted_days,
            short_shipment_rate=ratio(short_orders, pooled(rows.ORDERS).sum(axis=0)),
            shortfall=ratio(pooled(rows.SHORTFALL).sum(axis=0), short_orders),
        )


def opening_stock(network: Network, policy: Policy) -> Floats:
    """Every point opens half a lot above its reorder point: the centre in echelon stock."""
    stock = (policy.reorder_point + np.ceil(policy.lot_size / 2)) * (network.weekly_units > 0)
    if network.stocked:
        # An odd remainder would sit at the centre for ever, and split lots that ought to nest.
        step = np.gcd.reduce(policy.lot_size[network.weekly_units > 0], initial=0) or 1
        stock[-1] = np.ceil(max(stock[-1] - stock[:-1].sum(), 0) / step) * step
    return stock.astype(float)
