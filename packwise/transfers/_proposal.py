"""From the outlook of every SKU to the trips to make."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from packwise.transfers._forecast import Forecast
from packwise.transfers._inputs import Lines, Network, Policy, Stock, trip_costs
from packwise.transfers._optimiser import optimise
from packwise.transfers._outlook import Outlook, assess
from packwise.transfers._rules import pair_stores
from packwise.transfers._value import value_lines

_LANE = ["from_store", "to_store"]


@dataclass(frozen=True, eq=False)
class Proposal:
    """SKUs and stores are given by their place in the arrays.

    `transfers` has sku, from_store, to_store, units, sales_won, sales_missed and expected_gain,
    which is the margin won less the margin missed. `trips` has from_store, to_store, lines, units,
    expected_gain, cost, lead_days and net_gain, best first. The cost includes handling.
    """

    transfers: pd.DataFrame
    trips: pd.DataFrame

    @property
    def net_gain(self) -> float:
        """The margin that all trips are expected to win, less their cost."""
        return float(self.trips["net_gain"].sum())


def propose_transfers(
    stock: Stock, forecast: Forecast, network: Network, policy: Policy | None = None
) -> Proposal:
    """Return today's transfers, by the optimiser unless `policy` names a rule."""
    policy = policy or Policy()
    return plan_trips(assess(stock, forecast, network, policy), network, policy)


def plan_trips(
    outlook: Outlook,
    network: Network,
    policy: Policy,
    *,
    checkpoint: Callable[[], None] = lambda: None,
) -> Proposal:
    """Finish what `assess` began, for all SKUs at once. `checkpoint` may raise to stop the work."""
    lines = choose_lines(outlook, network, policy, checkpoint)
    lines = lines.where(np.lexsort((lines.sku, lines.receiver, lines.sender)))
    values = value_lines(outlook, network, lines)
    names = ["sku", *_LANE, "units", "sales_won", "sales_missed", "expected_gain"]
    transfers = pd.DataFrame(dict(zip(names, (*lines, *values), strict=True)))
    trips = transfers.groupby(_LANE, as_index=False).agg(
        lines=("sku", "size"), units=("units", "sum"), expected_gain=("expected_gain", "sum")
    )
    lanes = (trips["from_store"] * len(network.cost) + trips["to_store"]).to_numpy()
    trips["cost"] = trip_costs(network, lanes, trips["units"].to_numpy())
    trips["lead_days"] = network.lead_days.take(lanes)
    trips["net_gain"] = trips["expected_gain"] - trips["cost"]
    best_first = trips.sort_values("net_gain", ascending=False, kind="stable", ignore_index=True)
    return Proposal(transfers, best_first)


def choose_lines(
    outlook: Outlook, network: Network, policy: Policy, checkpoint: Callable[[], None]
) -> Lines:
    """Choose lines by the policy, group them into trips, and drop what its filters refuse."""
    min_profit = policy.min_trip_profit
    if policy.detection == "optimizer":
        lines, min_profit = optimise(outlook, network, policy, checkpoint), min_profit or 0.0
    else:
        lines = pair_stores(outlook, network, policy.ranking)
    lines = lines.where(lines.units >= policy.min_line_units)
    lane = lines.sender * len(network.cost) + lines.receiver
    load = np.bincount(lane, lines.units)[lane]
    large = load >= policy.min_trip_units
    lines, lane, load = lines.where(large), lane[large], load[large]
    if min_profit is None:
        return lines
    # Dropping a trip leaves the others' units no less likely to sell, so one pass is enough.
    gain = np.bincount(lane, value_lines(outlook, network, lines).gain)[lane]
    return lines.where(gain - trip_costs(network, lane, load) >= min_profit)
