"""The optimiser against the best rule pair, each tuned on one period and judged on the next.

With no argument it runs on a generated fashion chain. With the folder of the M5 sample, on that.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.transfer_chains import PAST_DAYS, Case, fashion, m5
from packwise.transfers import DETECTIONS, RANKINGS, Policy, ReviewCalendar

ALPHAS = (0.25, 0.5, 0.75, 1.0)
CALENDARS = [ReviewCalendar.parse(days) for days in ("Mon", "Thu", "Sat")]


def compare(title: str, case: Case, days: int, target: float) -> bool:
    """Print each contender's net gain, and return whether the optimiser met the target."""
    tuning, judging = (case.simulation(PAST_DAYS + days * n, days) for n in (0, 1))
    pairs = [
        Policy(detection=detection, ranking=ranking, alpha=alpha)
        for detection, ranking, alpha in product(DETECTIONS, RANKINGS, ALPHAS)
    ]
    half_a_trip = float(case.network.cost[case.network.allowed].mean()) / 2
    by_units = [{"min_trip_units": units} for units in (1, 3, 10)]
    by_profit = [{"min_trip_profit": profit} for profit in (0, half_a_trip)]

    def tuned(policies: list[Policy], filters: list[dict]) -> tuple[float, Policy, ReviewCalendar]:
        tried = product(policies, filters, CALENDARS)
        settings = ((replace(policy, **limits), calendar) for policy, limits, calendar in tried)
        return max(((tuning.run(*each).net_gain, *each) for each in settings), key=lambda x: x[0])

    with_units = tuned(pairs, by_units)
    contenders = {
        "Best pair, filters on units only": with_units,
        "Best pair, any filter": max(with_units, tuned(pairs, by_profit), key=lambda x: x[0]),
        "Optimiser": tuned([Policy()], by_profit),
    }
    print(f"{title}: {judging.without_transfers().lost_sales:,.0f} sales lost with no transfers")
    gains = []
    for name, (tuned_gain, policy, calendar) in contenders.items():
        judged = judging.run(policy, calendar)
        gains.append(judged.net_gain)
        changed = {
            key: value for key, value in vars(policy).items() if value != vars(Policy())[key]
        }
        print(
            f"  {name}: tuned {tuned_gain:,.0f}, judged {judged.net_gain:,.0f}; {judged.trips} "
            f"trips with {judged.units_moved:,} units recover {judged.recovered_share:.0%} of lost "
            f"sales; {calendar}, {changed}"
        )
    met = gains[-1] >= max(gains[-2], target * gains[-2])
    print(f"  The target of {target} times the best pair is {'met' if met else 'missed'}.")
    return met


def main() -> None:
    if len(sys.argv) > 1:
        cases = {cost: m5(Path(sys.argv[1]), 2 * 182, cost) for cost in (2, 10)}
        met = [compare(f"M5 at {cost} a trip", case, 182, 1) for cost, case in cases.items()]
    else:
        met = [compare("Generated fashion chain", fashion(2 * 63), 63, 1.5)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
