"""The fresh-stock simulation against SupplyNetPy's perishable one, on a DC and 20 stores.

Packwise does not depend on SupplyNetPy. Provide it in an environment of its own:

    python -m venv /tmp/rival && /tmp/rival/bin/pip install . supplynetpy==0.5.1
    /tmp/rival/bin/python -m benchmarks.fresh_speed
"""

import random
import sys
from typing import Any

import numpy as np

from benchmarks.timing import best_seconds
from packwise.fresh import Experiment, NormalDemand, Scenario, decay_curve, policy_grid, simulate

try:
    from SupplyNetPy import Components
except ImportError:
    sys.exit(__doc__)

STORES, DAYS, MEAN, SD, LIFE_DAYS = 20, 365, 60, 20, 14
TARGET = 500

SCENARIO = Scenario(
    demand=NormalDemand([MEAN] * STORES, [SD] * STORES),
    decay=decay_curve(LIFE_DAYS, 0.2535),
    dc_discard_age=8,
)
EXPERIMENT = Experiment(days=DAYS, warm_up_days=0, replications=10)
GRID = policy_grid(np.arange(10) / 2, np.arange(1, 10) / 2)


def node(name: str, kind: str, level: float) -> dict[str, Any]:
    """A location that orders up to `level` once a day."""
    return {
        "ID": name,
        "name": name,
        "node_type": kind,
        "capacity": level,
        "initial_level": level,
        "inventory_holding_cost": 0.01,
        "replenishment_policy": Components.SSReplenishment,
        "policy_param": {"s": level - 1, "S": level, "period": 1},
        "product_buy_price": 1.76,
        "product_sell_price": 3.14,
        "inventory_type": "perishable",
        "shelf_life": LIFE_DAYS,
    }


def play_rival() -> float:
    """Play one year with its logging off, and return the share of demand that was met."""
    draws, stores = random.Random(1), [f"store{number}" for number in range(STORES)]
    nodes = [
        {"ID": "supplier", "name": "supplier", "node_type": "infinite_supplier"},
        node("DC", "distributor", 6 * MEAN * STORES),
        *(node(store, "retailer", 2.5 * MEAN) for store in stores),
    ]
    links = [
        {"ID": f"to {sink}", "source": source, "sink": sink, "cost": 0, "lead_time": days}
        for source, sink, days in [("supplier", "DC", 4), *(("DC", each, 0.5) for each in stores)]
    ]
    demands = [
        {
            "ID": f"{store} shoppers",
            "name": f"{store} shoppers",
            "demand_node": store,
            "order_arrival_model": lambda: 1,
            "order_quantity_model": lambda: max(draws.gauss(MEAN, SD), 1),
            "consume_available": True,
        }
        for store in stores
    ]
    network = Components.create_sc_net(nodes, links, demands)
    played = Components.simulate_sc_net(network, DAYS, logging=False)
    return played["fulfillment_received_by_customers"][1] / played["demand_by_customers"][1]


def main() -> None:
    daily = simulate(SCENARIO, [(1, 2.5)], EXPERIMENT).daily
    sold = daily["served"][..., :STORES].sum() / daily["demand"][..., :STORES].sum()
    print(
        f"A DC and {STORES} stores. Demand met: {sold:.1%}, and in SupplyNetPy {play_rival():.1%}"
    )
    theirs, search, single = best_seconds(
        play_rival,
        lambda: simulate(SCENARIO, GRID, EXPERIMENT),
        lambda: simulate(SCENARIO, [(1, 2.5)], EXPERIMENT),
        rounds=5,
    )
    year = (STORES + 1) * DAYS
    speeds = {
        "SupplyNetPy": year / theirs,
        "One policy": year * EXPERIMENT.replications / single,
        f"{len(GRID)} policies": year * EXPERIMENT.replications * len(GRID) / search,
    }
    for name, speed in speeds.items():
        print(f"{name:<12}{speed:>12,.0f} location-days a second, {speed * theirs / year:>6,.0f}×")
    print(f"The target is {TARGET}× for the search.")
    sys.exit(speeds[f"{len(GRID)} policies"] / speeds["SupplyNetPy"] < TARGET)


if __name__ == "__main__":
    main()
