"""Questions that take several simulations: what if, how far, and which decay."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from packwise.fresh._comparison import compare
from packwise.fresh._inputs import Costs, Experiment, Policy, Scenario, decay_curve
from packwise.fresh._simulation import simulate

# From a store that discards nearly everything each evening to one that waits for the date.
_LEAST_GROWTH, _MOST_GROWTH = 0.001, 20.0


def sweep(
    scenario: Scenario,
    name: str,
    values: Iterable[Any],
    policies: Sequence[Policy],
    costs: Costs,
    experiment: Experiment,
    *,
    min_fill_rate: float = 0.95,
) -> pd.DataFrame:
    """Set one field of the scenario to each value, and return the row of the best of `policies`.

    Give one policy to hold it fixed, or a grid to search again at every value.
    """
    rows = []
    for value in values:
        changed = replace(scenario, **{name: value})
        found = compare(simulate(changed, policies, experiment), costs, min_fill_rate=min_fill_rate)
        rows.append({"value": value} | found.row(found.best()))
    return pd.DataFrame(rows)


def longest_transport(
    scenario: Scenario,
    policies: Sequence[Policy],
    costs: Costs,
    experiment: Experiment,
    *,
    min_fill_rate: float = 0.95,
) -> dict[str, Any]:
    """Return the sweep's row for the most transport days at which a policy meets the floor.

    It bisects, taking it that older goods never serve better. If no policy meets the floor even
    with no transport, the row is that of the nearest policy then.
    """

    @cache
    def best_with(days: int) -> dict[str, Any]:
        row = sweep(
            scenario,
            "transport_days",
            [days],
            policies,
            costs,
            experiment,
            min_fill_rate=min_fill_rate,
        )
        return row.to_dict("records")[0]

    possible = range(scenario.dc_discard_age + 1)
    too_long = bisect_left(possible, True, key=lambda days: not best_with(days)["feasible"])
    return best_with(max(too_long - 1, 0))


def fit_decay_growth(
    scenario: Scenario, policy: Policy, shrink_rate: float, experiment: Experiment
) -> float:
    """Return the growth of `decay_curve` at which stores discard `shrink_rate` of what they get.

    If no curve gives that rate under the policy, return the growth that comes nearest.
    """
    # Imported here because it would add a tenth to the start of every process.
    from scipy.optimize import brentq

    @cache
    def excess(log_growth: float) -> float:
        decay = decay_curve(scenario.shelf_life_days, np.exp(log_growth))
        daily = simulate(replace(scenario, decay=decay), [policy], experiment).daily
        discarded, received = (
            daily[name][..., : scenario.stores].sum() for name in ("discarded", "received")
        )
        return discarded - shrink_rate * received

    least, most = np.log([_LEAST_GROWTH, _MOST_GROWTH])
    if excess(most) >= 0:
        return _MOST_GROWTH
    if excess(least) <= 0:
        return _LEAST_GROWTH
    return float(np.exp(brentq(excess, least, most, xtol=1e-4)))
