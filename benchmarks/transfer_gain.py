"""The optimiser against the best rule pair, each tuned on one period and judged on the next.

With no argument it runs on a generated fashion chain. With the folder of the M5 sample, on every
two consecutive periods of that. The target is for the last period.
"""

import sys
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from benchmarks.transfer_chains import M5_DAYS, M5_PERIODS, PAST_DAYS, Case, fashion, m5
from packwise.transfers import DETECTIONS, RANKINGS, Network, Policy, ReviewCalendar, Simulation

ALPHAS = (0.25, 0.5, 0.75, 1.0)
CALENDARS = [ReviewCalendar.parse(days) for days in ("Mon", "Thu", "Sat")]


def contenders(network: Network) -> dict[str, list[Policy]]:
    """Return the policies among which each contender is tuned."""
    costs = network.cost[network.allowed]
    # Where all trips cost the same, a ranking's cost form makes the very same choices.
    rankings = [each for each in RANKINGS if np.ptp(costs) or not each.endswith("_cost")]
    pairs = [
        Policy(detection=detection, ranking=ranking, alpha=alpha)
        for detection, ranking, alpha in product(DETECTIONS, rankings, ALPHAS)
    ]
    profits = (0, float(costs.mean()) / 2)
    return {
        "Best pair": [replace(pair, min_trip_units=n) for pair in pairs for n in (1, 3, 10)]
        + [replace(pair, min_trip_profit=profit) for pair in pairs for profit in profits],
        "Optimiser": [Policy(min_trip_profit=profit) for profit in profits],
    }


def judge(name: str, policies: list[Policy], tuning: Simulation, judging: Simulation) -> float:
    """Print and return the net gain of the policy and calendar that did best in tuning."""
    tried = ((tuning.run(*each).net_gain, *each) for each in product(policies, CALENDARS))
    tuned_gain, policy, calendar = max(tried, key=lambda each: each[0])
    judged = judging.run(policy, calendar)
    changed = {key: value for key, value in vars(policy).items() if value != vars(Policy())[key]}
    print(
        f"  {name}: tuned {tuned_gain:,.0f}, judged {judged.net_gain:,.0f}; {judged.trips} "
        f"trips with {judged.units_moved:,} units recover {judged.recovered_share:.0%} of lost "
        f"sales; {calendar}, {changed}"
    )
    return judged.net_gain


def compare(title: str, case: Case, days: int, target: float) -> bool:
    """Print each contender's net gains, and return whether the optimiser met the target."""
    starts = range(PAST_DAYS, case.chain.demand.shape[2], days)
    periods = pairwise(case.simulation(start, days) for start in starts)
    policies, gains = contenders(case.network), []
    for number, (tuning, judging) in enumerate(periods, 2):
        lost = judging.without_transfers().lost_sales
        print(f"{title}, period {number}: {lost:,.0f} sales lost with no transfers")
        gains.append([judge(*each, tuning, judging) for each in policies.items()])
    pair, optimiser = np.transpose(gains)
    if len(lead := optimiser - pair) > 1:
        print(
            f"Mean: best pair {pair.mean():,.0f}, optimiser {optimiser.mean():,.0f}, which is "
            f"ahead in {(lead > 0).sum()} of {len(lead)} periods. Its lead is {lead.mean():,.0f}, "
            f"with a standard error of {lead.std(ddof=1) / len(lead) ** 0.5:,.0f}."
        )
    met = optimiser[-1] >= max(pair[-1], target * pair[-1])
    print(f"The target of {target} times the best pair is {'met' if met else 'missed'}.")
    return bool(met)


def main() -> None:
    if len(sys.argv) > 1:
        cases = {cost: m5(Path(sys.argv[1]), M5_PERIODS * M5_DAYS, cost) for cost in (10, 2)}
        met = [compare(f"M5 at {cost} a trip", case, M5_DAYS, 1) for cost, case in cases.items()]
    else:
        met = [compare("Generated fashion chain", fashion(2 * 63), 63, 1.5)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
