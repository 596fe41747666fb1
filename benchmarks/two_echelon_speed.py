"""The simulation against stockpyl's, for a warehouse and 20 stores on generated demand.

stockpyl pins an old Sphinx, so it needs an environment of its own. Give that environment's Python.
"""

import argparse
import subprocess
import sys

import numpy as np

from benchmarks.timing import best_seconds
from packwise.two_echelon import Network, Policy, Trial, reorder_points, simulate

STORES, DAILY_MEAN, DAILY_DEVIATION = 20, 10, 3
STORE_LEAD_DAYS, SUPPLIER_LEAD_DAYS = 2, 7
RIVAL_DAYS, ROUNDS = 300, 3
TARGET = 1000

# It has no echelon (R, s, nQ) policy or gamma demand. It gets the nearest that it has, with its
# consistency checks off, and only its simulation is timed.
RIVAL = f"""
import time
from stockpyl.sim import simulation
from stockpyl.supply_chain_network import owmr_system

def each(warehouse, store):
    return [warehouse] + [store] * {STORES}

network = owmr_system(
    {STORES},
    demand_type=each(None, "N"),
    mean=each(None, {DAILY_MEAN}),
    standard_deviation=each(None, {DAILY_DEVIATION}),
    shipment_lead_time=each({SUPPLIER_LEAD_DAYS}, {STORE_LEAD_DAYS}),
    policy_type="rQ",
    reorder_point=each(1800, 36),
    order_quantity=each(480, 24),
    local_holding_cost=1,
    stockout_cost=10,
)
start = time.process_time()
simulation(network, {RIVAL_DAYS}, rand_seed=1, progress_bar=False, consistency_checks="N")
print(time.process_time() - start)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of an environment with stockpyl 1.0.2")
    rival = [parser.parse_args().python, "-c", RIVAL]
    network = Network(
        np.full(STORES, 7.0 * DAILY_MEAN),
        np.full(STORES, np.sqrt(7) * DAILY_DEVIATION),
        lead_days=STORE_LEAD_DAYS,
        delivery_days="7",
        supplier_lead_days=SUPPLIER_LEAD_DAYS,
        supplier_review_days=1,
    )
    lots, trial = [24] * STORES + [480], Trial()
    policy = Policy(12, lots, reorder_points(network, lots))
    days = trial.replications * (trial.warm_up_days + trial.years * 364)
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours += best_seconds(lambda: simulate(network, policy, np.random.default_rng(1)), rounds=2)
        theirs.append(float(subprocess.run(rival, stdout=subprocess.PIPE, check=True).stdout))
    speeds = {"Packwise": days / min(ours), "stockpyl": RIVAL_DAYS / min(theirs)}
    for name, speed in speeds.items():
        print(f"{name:<9}{speed * (STORES + 1):>12,.0f} location-days a second")
    ratio = speeds["Packwise"] / speeds["stockpyl"]
    print(f"Packwise is {ratio:,.0f} times as fast, draws included; the target is {TARGET:,}.")
    sys.exit(ratio < TARGET)


if __name__ == "__main__":
    main()
