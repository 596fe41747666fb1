"""Playing policies on common random numbers. Everything here is in units, not money."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from packwise._arrays import Floats, Ints
from packwise.demand import days_to_next, demand_ahead, parse_weekdays, random_stream
from packwise.fresh._inputs import Experiment, Policy, Scenario
from packwise.fresh._kernel import MEASURES, TOTALS, Rules, daily_means, play_days


@dataclass(frozen=True, eq=False)
class Quantities:
    """What each policy does on an average day. Locations are the `stores`, then the DCs.

    `daily` has arrays of shape (replications, policies, locations): the units of `demand`,
    `served`, `received`, `discarded`, closing `stock` and `ordered`; the number of `orders`; and
    the mean daily `fill_rate`. `by_age` has shape (policies, stores or DCs, kept or discarded,
    ages from 0).
    """

    policies: Sequence[Policy]
    stores: int
    daily: Mapping[str, Floats]
    by_age: Floats

    def ages(self, policy: Policy) -> pd.DataFrame:
        """Return the closing stock and the waste of each age, in units a day."""
        units = self.by_age[self.policies.index(policy)].reshape(4, -1).T
        columns = ["store_stock", "store_waste", "dc_stock", "dc_waste"]
        return pd.DataFrame(units, columns=columns).rename_axis("age").reset_index()


def simulate(scenario: Scenario, policies: Sequence[Policy], experiment: Experiment) -> Quantities:
    """Play every policy on the same draws. No result depends on which other policies are played."""
    locations = scenario.stores + len(scenario.stores_by_dc)
    daily = np.zeros((experiment.replications, len(policies), locations, len(TOTALS)))
    by_age = np.zeros((len(policies), 2, 2, scenario.shelf_life_days + 1))
    rules = _rules(scenario)
    for replication in range(experiment.replications):
        experiment.checkpoint()
        for number, at, ledger, ages in _play(scenario, rules, policies, experiment, replication):
            daily[replication, number, at] = daily_means(ledger)
            by_age[number] += ages
    return Quantities(
        policies=[Policy(*policy) for policy in policies],
        stores=scenario.stores,
        daily={name: daily[..., index] for index, name in enumerate(TOTALS)},
        by_age=by_age / (experiment.replications * experiment.days),
    )


def trace(scenario: Scenario, policy: Policy, experiment: Experiment) -> pd.DataFrame:
    """Return the first replication's units, with a row for each day and location.

    Days count from 1 after the warm-up. Locations number the stores from 0, and then the DCs.
    """
    days, locations = experiment.days, scenario.stores + len(scenario.stores_by_dc)
    units = np.zeros((days, locations, len(MEASURES)))
    for _, at, ledger, _ in _play(scenario, _rules(scenario), [policy], experiment, 0):
        units[:, at] = ledger
    rows = pd.MultiIndex.from_product(
        [range(1, days + 1), range(locations)], names=["day", "location"]
    )
    return pd.DataFrame(units.reshape(len(rows), -1), rows, MEASURES).reset_index()


def _rules(scenario: Scenario) -> Rules:
    reviews, pack = parse_weekdays(scenario.dc_review_days), float(scenario.pack or 0)
    capacity = scenario.supplier_capacity
    at_dc = np.arange(scenario.shelf_life_days + 1) >= scenario.dc_discard_age
    return Rules(
        decay=np.array([[0, *scenario.decay], at_dc], dtype=float),
        review_gap=days_to_next(reviews) * reviews,
        # The day of the order is the first of the lead time.
        delay_days=max(int(scenario.lead_days) - 1, 1),
        arrival_age=int(scenario.transport_days),
        pack=pack,
        capacity=math.inf if capacity is None else float(capacity - (pack and capacity % pack)),
        freshest_share=float(scenario.freshest_share),
        expiry_aware=bool(scenario.expiry_aware),
    )


def _play(
    scenario: Scenario,
    rules: Rules,
    policies: Sequence[Policy],
    experiment: Experiment,
    replication: int,
) -> Iterator[tuple[int, Ints, Floats, Floats]]:
    """Yield, for each DC and policy: the policy's number, the locations and what was played."""
    if not policies or not all(0 <= days < math.inf for policy in policies for days in policy):
        raise ValueError("there must be a policy, and its days must be finite and not negative")
    days = experiment.warm_up_days + experiment.days
    ahead = math.ceil(max(map(max, policies))) + scenario.lead_days + 8
    demand, store_forecast, dc_forecast = draw(scenario, experiment, replication, days + ahead)
    # A lag moves the stores' window back: each evening sees the forecasts of an earlier one.
    lagged = store_forecast[np.maximum(np.arange(days + ahead) - scenario.forecast_lag_days, 0)]
    for dc, stores in enumerate(scenario.stores_by_dc):
        at = np.append(stores, scenario.stores + dc)
        own_demand = np.ascontiguousarray(demand[:days, stores])
        tomorrow = np.ascontiguousarray(lagged[1 : days + 1, stores])
        store_levels = {
            cover: np.ascontiguousarray(demand_ahead(lagged[:, stores].T, cover).T[:days])
            for cover in {store_days for _, store_days in policies}
        }
        dc_levels = {
            cover: demand_ahead(dc_forecast[dc : dc + 1], cover + scenario.lead_days)[0]
            for cover in {dc_days for dc_days, _ in policies}
        }
        for number, (dc_days, store_days) in enumerate(policies):
            ledger, by_age = play_days(
                rules,
                own_demand,
                store_levels[store_days],
                tomorrow,
                dc_levels[dc_days],
                dc_forecast[dc],
                experiment.warm_up_days,
            )
            yield number, at, ledger, by_age


def draw(
    scenario: Scenario, experiment: Experiment, replication: int, days: int
) -> tuple[Floats, Floats, Floats]:
    """Return demand and the stores' forecasts, (days, stores), and the DCs', (DCs, days).

    Each has a stream of its own, so that a change of one setting leaves the other draws alone.
    """

    def stream(purpose: str) -> np.random.Generator:
        return random_stream(experiment.seed, experiment.name, purpose, str(replication))

    def forecast(actual: Floats, error: float, purpose: str) -> Floats:
        miss = 2 * error * stream(purpose).uniform(-1, 1, actual.shape)
        return np.maximum(actual * (1 + miss), 0)

    demand = scenario.demand.draw(days, stream("demand"))
    by_dc = np.stack([demand[:, stores].sum(axis=1) for stores in scenario.stores_by_dc], axis=1)
    return (
        demand,
        forecast(demand, scenario.store_forecast_error, "stores"),
        np.ascontiguousarray(forecast(by_dc, scenario.dc_forecast_error, "DCs").T),
    )
