"""One SKU's whole plan in one network: lots, reorder points, stock and service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.two_echelon._demand import Sampler
from packwise.two_echelon._lot_choice import LotChoice, choose_lots
from packwise.two_echelon._network import Network, Policy, usual_order
from packwise.two_echelon._product import HandlingRates, Product
from packwise.two_echelon._reorder_points import (
    Approximation,
    average_stock,
    reorder_points,
    service_levels,
    suits_uniform,
)
from packwise.two_echelon._simulation import Simulated, Trial, simulate
from packwise.two_echelon._tuning import MAX_SHORT_SHIPMENTS, tune


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to plan. `service_level` is the share of days that a location should owe nothing.

    An order may last up to `max_cycle_weeks`. With no `trial`, nothing is simulated, and so nothing
    can be tuned. Tuning lets up to `max_short_shipments` of the orders be shipped short.
    """

    service_level: float = 0.995
    approximation: Approximation = "gamma"
    max_cycle_weeks: float = 24
    trial: Trial | None = field(default_factory=Trial)
    tune: bool = False
    max_short_shipments: float = MAX_SHORT_SHIPMENTS

    def __post_init__(self) -> None:
        if self.tune and self.trial is None:
            raise ValueError("Tuning needs a trial")


@dataclass(frozen=True, eq=False)
class Plan:
    """One SKU's `policy` in one network, and its grounds. Arrays have a figure per stock point.

    `formula_point` is the reorder point before any tuning, and `untuned` what that delivered.
    """

    product: Product
    network: Network
    rates: HandlingRates
    options: Options
    lots: LotChoice
    policy: Policy
    formula_point: Ints
    simulated: Simulated | None
    untuned: Simulated | None

    @property
    def service_level(self) -> Floats:
        """What the gamma formula promises for the policy."""
        return service_levels(self.network, self.policy.lot_size, self.policy.reorder_point)

    @property
    def order_units(self) -> Floats:
        """The usual order: the fewest lots that cover a review period."""
        return usual_order(self.network, self.policy.lot_size) * (self.network.weekly_units > 0)

    @property
    def stock(self) -> Floats:
        """Mean units. Tuned points count on short shipments, which only the simulation sees."""
        if self.simulated and self.untuned:
            return self.simulated.stock
        return average_stock(self.network, self.policy.lot_size, self.policy.reorder_point)

    @property
    def cycle_stock(self) -> Floats:
        """The mean units held because goods come in lots."""
        return np.minimum(self.order_units / 2, self.stock)

    @property
    def safety_stock(self) -> Floats:
        """The mean units held beyond the cycle stock."""
        return self.stock - self.cycle_stock

    @property
    def yearly_cost(self) -> Floats:
        """The chosen lots' cost, and the capital in the safety stock."""
        capital = self.safety_stock * self.product.unit_cost * self.rates.capital_rate
        return self.lots.of_chosen(self.lots.total) + capital

    @property
    def splits_centre_lot(self) -> Bools:
        """Flag each location with demand whose lot does not divide the centre's."""
        lots = self.policy.lot_size
        return (lots[-1] % lots > 0) & (self.network.weekly_units > 0) & self.network.stocked

    @property
    def suits_uniform(self) -> Bools:
        """Flags the points whose lot is large enough for the `uniform` approximation."""
        return suits_uniform(self.network, self.policy.lot_size)

    def stock_at(self, levels: Sequence[float]) -> Floats:
        """Return the network's mean units, by formula, if the target were each of `levels`."""
        lots = self.policy.lot_size
        points = reorder_points(
            self.network, lots, levels, approximation=self.options.approximation
        )
        return average_stock(self.network, lots, points).sum(axis=1)


def plan_stock(
    product: Product,
    network: Network,
    random: np.random.Generator,
    *,
    rates: HandlingRates | None = None,
    options: Options | None = None,
    demand: Sampler | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Plan:
    """Choose lots, set reorder points, and simulate or tune them as `options` ask.

    To compare channels, plan the same network again with another `flow`.
    """
    rates, options = rates or HandlingRates(), options or Options()
    lots = choose_lots(product, network, rates, max_cycle_weeks=options.max_cycle_weeks)
    points = reorder_points(
        network, lots.lot_size, options.service_level, approximation=options.approximation
    )
    policy, simulated, untuned = Policy(product.carton, lots.lot_size, points), None, None
    if options.tune:
        tuned = tune(
            network,
            policy,
            options.service_level,
            random,
            trial=options.trial,
            demand=demand,
            max_short_shipments=options.max_short_shipments,
            checkpoint=checkpoint,
        )
        policy, simulated, untuned = tuned.policy, tuned.simulated, tuned.before
    elif options.trial:
        simulated = simulate(
            network, policy, random, trial=options.trial, demand=demand, checkpoint=checkpoint
        )
    return Plan(product, network, rates, options, lots, policy, points, simulated, untuned)
