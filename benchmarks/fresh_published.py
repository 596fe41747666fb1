"""Fresh stock against Suryawanshi and Hsien (2010), and the gain of allowing for expiry."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from packwise.fresh import (
    COMPONENTS,
    Comparison,
    Costs,
    Experiment,
    NormalDemand,
    Policy,
    Scenario,
    compare,
    decay_curve,
    policy_grid,
    simulate,
)

PUBLISHED = Path(__file__).parents[1] / "tests" / "packwise" / "fresh" / "fresh_grid.csv"
SD = [29.2, 16.4]
SALAD = Scenario(
    demand=NormalDemand([84, 43], SD),
    decay=decay_curve(14, 0.2535),
    dc_discard_age=8,
    dc_review_days="Mon Tue Thu Sat Sun",
    forecast_lag_days=1,
)
COSTS = Costs(
    unit_cost=1.76, lost_sale_cost=3.14, store_holding_per_day=0.2112, dc_holding_per_day=0.2112
)
YEARLY = replace(COSTS, store_holding_per_day=0.2112 / 365, dc_holding_per_day=0.2112 / 365)
EXPERIMENT = Experiment(replications=100)
GRID = policy_grid(np.arange(10) / 2, np.arange(1, 10) / 2)
FINE_GRID = policy_grid(np.arange(26) / 10, np.arange(10, 26) / 10)
TODAY, BEST = Policy(1, 2.5), Policy(0.5, 1.5)
# Tables 4.14 to 4.16: a day's cost under today's policy, and under the best.
PUBLISHED_COSTS = {"holding": (87.3, 61.5), "shrink": (37.3, 14.2), "lost_sales": (1.7, 11.8)}


def in_words(policy: Policy) -> str:
    return f"{policy.dc_days:g} and {policy.store_days:g} days"


def saving_rate(found: Comparison) -> float:
    return found.saving(TODAY, BEST)[0] / found.row(TODAY)["daily_cost"]


def against_the_source() -> bool:
    """Print the comparison, and return whether every target is met."""
    quantities = simulate(SALAD, GRID, EXPERIMENT)
    found, published = compare(quantities, COSTS), pd.read_csv(PUBLISHED)
    store_1, store_2, dc = quantities.daily["fill_rate"].mean(axis=0).T
    met = True
    for name, ours, target in [
        ("dc_fill_rate", dc, 1.5),
        ("store_1_fill_rate", store_1, 1.5),
        ("store_2_fill_rate", store_2, 1.5),
        ("store_shrink", found.table["store_shrink_rate"].to_numpy(), 2),
    ]:
        theirs = published[f"{name}_pct"].to_numpy()
        off, at = np.abs(100 * ours - theirs), GRID.index(BEST)
        met &= off.mean() <= target
        print(
            f"{name:<18} off by {off.mean():.2f} points (target {target}), at most {off.max():.1f};"
            f" at {in_words(BEST)} {100 * ours[at]:.1f}% against {theirs[at]:.1f}%"
        )
    today, best = found.row(TODAY), found.row(BEST)
    margin = found.saving(TODAY, BEST)[1] / today["daily_cost"]
    print(f"Best: {in_words(found.best())}; at a yearly holding rate ", end="")
    print(in_words(compare(quantities, YEARLY).best()))
    print(f"A day costs {today['daily_cost']:.2f} today and {best['daily_cost']:.2f} then")
    for name, theirs in PUBLISHED_COSTS.items():
        ours = [sum(row[each] for each in COMPONENTS if name in each) for row in (today, best)]
        print(f"  {name}: {ours[0]:.1f} and {ours[1]:.1f}, against {theirs[0]} and {theirs[1]}")
    print(f"Saving: {saving_rate(found):.1%} ± {margin:.1%}; the target is 25% to 35%")

    held_too = compare(quantities, replace(COSTS, unit_cost=1.76 + 0.2112))
    print(f"  if the day's discards paid holding too: {saving_rate(held_too):.1%}")
    # Table 4.3's shipments less its waste, over table 4.17's fill rates.
    unmasked = replace(SALAD, demand=NormalDemand([98.25 / 0.9953, 51.15 / 0.9985], SD))
    implied = compare(simulate(unmasked, [TODAY, BEST], EXPERIMENT), COSTS)
    print(f"  with the mean demand that the source's shipments imply: {saving_rate(implied):.1%}")
    return met and found.best() == BEST and 0.25 <= saving_rate(found) <= 0.35


def gain_of_allowing_for_expiry(
    label: str, scenario: Scenario, grid: list[Policy], costs: Costs
) -> None:
    """Choose each rule's policy on one set of draws, and measure the gain on another."""
    chosen = []
    for each in (scenario, replace(scenario, expiry_aware=True)):
        best = compare(simulate(each, grid, replace(EXPERIMENT, replications=40)), costs).best()
        judged = simulate(each, [best], replace(EXPERIMENT, seed=2, replications=400))
        chosen.append((best, compare(judged, costs)))
    (plain_best, plain), (aware_best, aware) = chosen
    gain = np.divide(
        plain.saving(plain_best, aware_best, aware), plain.row(plain_best)["daily_cost"]
    )
    described = [
        f"{in_words(best)}, {row['daily_cost']:.2f} a day, fill {row['lowest_fill_rate']:.1%}"
        for best, found in chosen
        for row in [found.row(best)]
    ]
    print(
        f"{label}: plain {described[0]}; aware {described[1]}; gain {gain[0]:.2%} ± {gain[1]:.2%}"
    )


def main() -> None:
    met = against_the_source()
    no_lag = replace(SALAD, forecast_lag_days=0)
    short_life = replace(no_lag, decay=decay_curve(7, 20), dc_discard_age=3, pack=12)
    gain_of_allowing_for_expiry("Published case and grid", SALAD, GRID, COSTS)
    gain_of_allowing_for_expiry("Published case, tenths", SALAD, FINE_GRID, COSTS)
    gain_of_allowing_for_expiry("No lag, yearly holding, tenths", no_lag, FINE_GRID, YEARLY)
    gain_of_allowing_for_expiry("And 7 days' life, packs of 12", short_life, FINE_GRID, YEARLY)
    sys.exit(not met)


if __name__ == "__main__":
    main()
