"""What each approximation and tuning deliver at a 99.5% target, on generated demand.

Every figure comes from draws that neither the search nor its confirmation has seen.
"""

import sys
from itertools import product
from typing import Any

import numpy as np

from packwise.demand import random_stream
from packwise.two_echelon import Network, Policy, Trial, reorder_points, simulate, tune
from packwise.two_echelon._simulation import Simulator

TARGET, CARTON = 0.995, 12
WEEKLY_MEANS = np.array([100.0, 60.0, 30.0])
LOTS = {"Small": (12, 48), "Large": (240, 960)}
SUPPLIERS = {"Short": (14, 7), "Long": (84, 28)}
WEEKLY = {"lead_days": 2, "delivery_days": "Mon", "working_days": 5}
NETWORKS = {
    "Three weekly stores": (3, WEEKLY),
    "The largest is the centre's own customers": (3, WEEKLY | {"own_customers": [1, 0, 0]}),
    "Twelve daily stores": (12, {"lead_days": 1, "delivery_days": "7"}),
}
JUDGE = Trial(replications=1000)


def build(title: str, cv: float, lots: str, lead: str) -> tuple[Network, list[Policy]]:
    stores, calendar = NETWORKS[title]
    mean, (lead_days, review_days) = np.resize(WEEKLY_MEANS, stores), SUPPLIERS[lead]
    network = Network(
        mean, mean * cv, supplier_lead_days=lead_days, supplier_review_days=review_days, **calendar
    )
    lot_size = np.repeat(LOTS[lots], [stores, 1])
    policies = [
        Policy(
            CARTON, lot_size, reorder_points(network, lot_size, TARGET, approximation=approximation)
        )
        for approximation in ("uniform", "normal", "gamma")
    ]
    return network, policies


def gamma_in_detail(*case: Any) -> float:
    """A figure close to the limit deserves ten times the draws."""
    network, policies = build(*case)
    found = simulate(network, policies[-1], random_stream(3), trial=Trial(replications=10_000))
    return found.service_level.min()


def measure(title: str, cv: float, lots: str, lead: str) -> tuple[list[float], float]:
    """Return the worst location's service for each rule, and tuning's change in stock."""
    network, policies = build(title, cv, lots, lead)
    case = (title, str(cv), lots, lead)
    policies.append(tune(network, policies[-1], TARGET, random_stream(1, *case)).policy)
    judged = Simulator(network, JUDGE, None).judge(policies, random_stream(2, *case))
    worst = [each.service_level[:-1].min() for each in judged]
    return worst, judged[3].stock.sum() / judged[2].stock.sum() - 1


def main() -> None:
    met = True
    for title in NETWORKS:
        print(f"\n{title}\n\n| CV | Lots | Lead | Uniform | Normal | Gamma | Tuned | Stock |")
        print("| --- " * 8 + "|")
        found = []
        for case in product((0.3, 0.9, 1.5), LOTS, SUPPLIERS):
            worst, change = measure(title, *case)
            if abs(worst[2] - 0.99) < 0.001:
                worst[2] = gamma_in_detail(title, *case)
            found.append([*worst[2:], change])
            cells = [*map(str, case), *(f"{each:.2%}" for each in worst), f"{change:+.0%}"]
            print(f"| {' | '.join(cells).replace('-', '−')} |", flush=True)
        gamma, tuned, change = np.array(found).T
        over = gamma > TARGET
        print(
            f"\nGamma gives at least {gamma.min():.2%} (needs 99%) and tuning {tuned.min():.2%} "
            f"(needs 99.4%). In the {over.sum()} cases where gamma overshoots, tuning saves "
            f"{-change[over].mean():.1%} of the stock (the target is 10%)."
        )
        met &= gamma.min() >= 0.99 and tuned.min() >= 0.994 and change[over].mean() <= -0.1
    sys.exit(not met)


if __name__ == "__main__":
    main()
