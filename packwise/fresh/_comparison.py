"""Pricing simulated quantities, and choosing a policy under a floor on the fill rates."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from packwise._arrays import Floats, ratio
from packwise.demand import confidence_interval
from packwise.fresh._inputs import Costs, Policy
from packwise.fresh._simulation import Quantities

COMPONENTS = ("store_holding", "dc_holding", "store_shrink", "dc_shrink", "lost_sales", "ordering")

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Comparison:
    """Policies side by side. A column that ends in `_margin` is half of a 95% interval.

    `table` has a row for each policy: the daily cost and its components, the lowest store's and
    the lowest DC's fill rate, and more. It is `feasible` if every mean fill rate meets the floor,
    and `borderline` if the intervals leave that in doubt. `replicated_cost` has shape
    (replications, policies).
    """

    quantities: Quantities
    table: pd.DataFrame
    replicated_cost: Floats

    def row(self, policy: Policy) -> dict[str, Any]:
        """Return the policy's row of `table`."""
        return self.table.iloc[[self.quantities.policies.index(policy)]].to_dict("records")[0]

    def best(self, among: Iterable[Policy] | None = None) -> Policy:
        """Return the cheapest feasible policy, or else the one that comes nearest to the floor."""
        return self.quantities.policies[cheapest_or_nearest(self._among(among))]

    def saving(
        self, before: Policy, after: Policy, under: "Comparison | None" = None
    ) -> tuple[float, float]:
        """Return the daily saving and its margin, pairing the replications.

        `after` is looked up in `under`, if given: a comparison made in the same experiment.
        """
        under = under or self
        mean, margin = confidence_interval(
            self.replicated_cost[:, self.quantities.policies.index(before)]
            - under.replicated_cost[:, under.quantities.policies.index(after)]
        )
        return float(mean), float(margin)

    def cost_of_service(
        self, floors: Iterable[float], among: Iterable[Policy] | None = None
    ) -> pd.DataFrame:
        """Return the cheapest policy at each floor that can be met, and what a point more costs."""
        table = self._among(among)
        cheapest = {
            floor: table["daily_cost"][meets].idxmin()
            for floor in sorted(set(floors))
            if (meets := table["lowest_fill_rate"] >= floor - _ROUNDING).any()
        }
        found = table.loc[list(cheapest.values())].assign(min_fill_rate=list(cheapest))
        found["cost_per_point"] = found["daily_cost"].diff() / (100 * found["min_fill_rate"].diff())
        return found.reset_index(drop=True)

    def by_location(self) -> pd.DataFrame:
        """Return daily units and fill rates, with a row for each policy and location."""
        daily = self.quantities.daily
        columns = {name: values.mean(axis=0) for name, values in daily.items()}
        columns["fill_rate_margin"] = confidence_interval(daily["fill_rate"])[1]
        columns["unit_fill_rate"] = ratio(columns["served"], columns["demand"], 1)
        columns["shrink_rate"] = ratio(columns["discarded"], columns["received"], 0)
        policy, location = np.indices(columns["demand"].shape).reshape(2, -1)
        rows = self.table.loc[policy, list(Policy._fields)].reset_index(drop=True)
        return rows.assign(location=location, **{name: v.ravel() for name, v in columns.items()})

    def _among(self, policies: Iterable[Policy] | None) -> pd.DataFrame:
        if policies is None:
            return self.table
        return self.table.loc[[self.quantities.policies.index(policy) for policy in policies]]


def compare(quantities: Quantities, costs: Costs, *, min_fill_rate: float = 0.95) -> Comparison:
    """Price each policy and judge it against the floor. This needs no new simulation."""
    stores = {name: units[..., : quantities.stores] for name, units in quantities.daily.items()}
    dcs = {name: units[..., quantities.stores :] for name, units in quantities.daily.items()}
    components = _priced(stores, dcs, costs)
    cost = np.sum(list(components.values()), axis=0)
    columns = {name: values.mean(axis=0) for name, values in components.items()}
    columns["daily_cost"], columns["daily_cost_margin"] = confidence_interval(cost)
    columns |= _rates("store", stores) | _rates("dc", dcs)

    fill, margin = confidence_interval(quantities.daily["fill_rate"])
    floor = min_fill_rate - _ROUNDING
    table = pd.DataFrame(quantities.policies, dtype=float).assign(
        **columns,
        lowest_fill_rate=fill.min(axis=1),
        feasible=(fill >= floor).all(axis=1),
        borderline=(fill + margin >= floor).all(axis=1) & (fill - margin < floor).any(axis=1),
    )
    return Comparison(quantities, table, cost)


def cheapest_or_nearest(table: pd.DataFrame) -> Any:
    """Return the index of the cheapest feasible row, or else of the nearest to the floor.

    `table` needs `daily_cost`, `feasible` and `lowest_fill_rate`. Fill rates within a tenth of a
    point count as equally near, since more and more stock buys less and less.
    """
    lowest, feasible = table["lowest_fill_rate"], table["feasible"]
    able = feasible if feasible.any() else lowest >= lowest.max() - 0.001
    return table["daily_cost"][able].idxmin()


def _priced(stores: dict[str, Floats], dcs: dict[str, Floats], costs: Costs) -> dict[str, Floats]:
    """Return each component a day, shape (replications, policies)."""

    def total(units: Floats) -> Floats:
        return units.sum(axis=2)

    return {
        "store_holding": total(stores["stock"]) * costs.store_holding_per_day,
        "dc_holding": total(dcs["stock"] * np.asarray(costs.dc_holding_per_day)),
        "store_shrink": total(stores["discarded"]) * costs.unit_cost,
        "dc_shrink": total(dcs["discarded"]) * costs.unit_cost,
        "lost_sales": total(stores["demand"] - stores["served"]) * costs.lost_sale_cost,
        "ordering": total(stores["orders"]) * costs.store_order_cost
        + total(dcs["orders"]) * costs.dc_order_cost,
    }


def _rates(echelon: str, daily: dict[str, Floats]) -> dict[str, Floats]:
    """Return an echelon's rates by policy. The fill rate is that of its lowest location."""
    fill, margin = confidence_interval(daily["fill_rate"])
    lowest = np.arange(len(fill)), fill.argmin(axis=1)
    units = {name: values.sum(axis=2) for name, values in daily.items()}
    shrink, shrink_margin = confidence_interval(ratio(units["discarded"], units["received"], 0))
    rates = {
        "fill_rate": fill[lowest],
        "fill_rate_margin": margin[lowest],
        "unit_fill_rate": ratio(units["served"].sum(axis=0), units["demand"].sum(axis=0), 1),
        "shrink_rate": shrink,
        "shrink_rate_margin": shrink_margin,
    }
    return {f"{echelon}_{name}": values for name, values in rates.items()}
