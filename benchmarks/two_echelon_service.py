"""What each approximation and tuning deliver at a 99.5% target, on generated demand.

Every figure comes from draws that neither the search nor its confirmation has seen.
"""

import sys
from itertools import product

import numpy as np

from packwise.demand import random_stream
from packwise.two_echelon import Network, Policy, Trial, reorder_points, simulate, tune

TARGET, CARTON = 0.995, 12
WEEKLY_MEAN = np.array([100.0, 60.0, 30.0])
LOTS = {"Small": [12, 12, 12, 48], "Large": [240, 240, 240, 960]}
SUPPLIERS = {"Short": (14, 7), "Long": (84, 28)}
NETWORKS = {"Three weekly stores": False, "The largest is the centre's own": [True, False, False]}
JUDGE = Trial(replications=1000)


def measure(own: object, cv: float, lots: str, lead: str) -> tuple[list[float], float]:
    """Return the worst location's service for each rule, and tuning's change in stock."""
    network = Network(
        WEEKLY_MEAN,
        WEEKLY_MEAN * cv,
        lead_days=2,
        delivery_days="Mon",
        own_customers=own,
        supplier_lead_days=SUPPLIERS[lead][0],
        supplier_review_days=SUPPLIERS[lead][1],
        working_days=5,
    )
    policies = [
        Policy(CARTON, LOTS[lots], reorder_points(network, LOTS[lots], TARGET, approximation))
        for approximation in ("uniform", "normal", "gamma")
    ]
    case = (str(own), str(cv), lots, lead)
    policies.append(tune(network, policies[-1], TARGET, random_stream(1, *case)).policy)
    judged = [simulate(network, policy, random_stream(2, *case), JUDGE) for policy in policies]
    worst = [each.service_level[:-1].min() for each in judged]
    return worst, judged[3].stock.sum() / judged[2].stock.sum() - 1


def main() -> None:
    met = True
    for title, own in NETWORKS.items():
        print(f"\n{title}\n\n| CV | Lots | Lead | Uniform | Normal | Gamma | Tuned | Stock |")
        print("| --- " * 8 + "|")
        found = []
        for case in product((0.3, 0.7, 1.0, 1.5), LOTS, SUPPLIERS):
            worst, change = measure(own, *case)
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
