"""All 48 rule pairs on a generated chain, against the plain Python twin of the tests."""

import sys
from dataclasses import asdict, replace
from itertools import product

import pytest

from benchmarks.timing import best_seconds
from benchmarks.transfer_chains import MONDAYS, PAST_DAYS, THURSDAYS, fashion
from packwise.transfers import DETECTIONS, RANKINGS, Policy, Simulation
from tests.packwise.transfers.twins import SlowSimulation

DAYS, TARGET = 60, 20


def main() -> None:
    case = fashion(DAYS)
    chain, forecaster = case.period(PAST_DAYS, DAYS)
    chain = replace(chain, opening_stock=(forecaster.on(0, 7).daily.sum(axis=2) + 2).round())
    policies = [Policy(detection=d, ranking=r) for d, r in product(DETECTIONS, RANKINGS)]
    results = {}

    def play(kind: type) -> None:
        simulation = kind(chain, forecaster, case.network, MONDAYS, order_cost=case.order_cost)
        results[kind] = [simulation.run(policy, THURSDAYS) for policy in policies]

    (fast,) = best_seconds(lambda: play(Simulation), rounds=3)
    (slow,) = best_seconds(lambda: play(SlowSimulation), rounds=1)
    for ours, theirs in zip(results[Simulation], results[SlowSimulation], strict=True):
        assert {name: asdict(ours)[name] for name in theirs} == pytest.approx(theirs)
    print(
        "{} SKUs × {} stores × {} days × 48 pairs, with equal results".format(*chain.demand.shape)
    )
    print(f"Packwise {fast:.2f} s, plain Python {slow:.1f} s")
    print(f"Packwise is {slow / fast:.0f} times as fast; the target is {TARGET}.")
    sys.exit(slow / fast < TARGET)


if __name__ == "__main__":
    main()
