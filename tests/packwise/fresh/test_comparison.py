from dataclasses import replace

import numpy as np
import pytest

from packwise.fresh import (
    COMPONENTS,
    Costs,
    Experiment,
    NormalDemand,
    Policy,
    Quantities,
    Scenario,
    compare,
    decay_curve,
    fit_decay_growth,
    longest_transport,
    policy_grid,
    simulate,
    sweep,
)

COSTS = Costs(
    unit_cost=2,
    lost_sale_cost=3,
    store_holding_per_day=0.1,
    dc_holding_per_day=0.05,
    store_order_cost=4,
    dc_order_cost=10,
)
LEAN, EDGY, SAFE = POLICIES = [Policy(0, 1), Policy(0, 2), Policy(1, 2)]
SALAD = Scenario(
    demand=NormalDemand([84, 43], [29.2, 16.4]), decay=decay_curve(14, 0.2535), dc_discard_age=8
)
QUICK = Experiment(days=140, replications=4)


def made_up(floor=0.95):
    """Two replications of two stores and a DC. Only stock and fill rates differ by policy."""
    same = {"demand": 10, "served": 9, "received": 12, "discarded": 3, "orders": 0.5}
    daily = {name: np.full((2, 3, 3), float(units)) for name, units in same.items()}
    daily["stock"] = np.ones((2, 3, 3)) * np.array([[10, 20, 40], [14, 24, 44]])[..., None]
    daily["fill_rate"] = np.ones((2, 3, 3))
    daily["fill_rate"][:, :, 1] = [[0.90, 0.951, 0.98], [0.90, 0.953, 0.98]]
    return compare(Quantities(POLICIES, 2, daily, np.zeros(0)), COSTS, min_fill_rate=floor)


def test_costs_rates_and_intervals_match_a_hand_calculation():
    row = made_up().row(EDGY)
    assert [row[name] for name in COMPONENTS] == pytest.approx([4.4, 1.1, 12, 6, 6, 9])
    # The two costs are 1 apart, and Student's t for one degree of freedom is 12.706.
    assert (row["daily_cost"], row["daily_cost_margin"]) == pytest.approx((38.5, 6.353), abs=1e-3)
    rates = ("store_fill_rate", "dc_fill_rate", "store_unit_fill_rate", "store_shrink_rate")
    assert [row[name] for name in rates] == pytest.approx([0.952, 1, 0.9, 0.25])


def test_a_saving_pairs_the_replications():
    assert made_up().saving(SAFE, EDGY) == pytest.approx((5, 0))


def test_the_best_policy_is_the_cheapest_that_meets_the_floor_or_else_the_nearest():
    assert [made_up(floor).best() for floor in (0.9, 0.95, 0.98, 0.99)] == [LEAN, EDGY, SAFE, SAFE]
    assert made_up().best(among=[LEAN, SAFE]) == SAFE
    assert made_up().table["feasible"].tolist() == [False, True, True]
    assert made_up().table["borderline"].tolist() == [False, True, False]


def test_the_cost_of_service_lists_only_floors_that_can_be_met():
    service = made_up().cost_of_service([0.9, 0.95, 0.97, 0.99])
    assert service["min_fill_rate"].tolist() == [0.9, 0.95, 0.97]
    assert service["cost_per_point"][1:].tolist() == pytest.approx([2.5 / 5, 5 / 2])


@pytest.mark.parametrize(
    ("name", "values", "rising"),
    [
        ("store_forecast_error", [0, 0.25, 0.5], "lost_sales"),
        ("dc_forecast_error", [0, 0.4, 0.8], "dc_holding"),
        ("transport_days", [0, 2, 4], "store_shrink_rate"),
        ("dc_discard_age", [8, 2, 1], "dc_shrink"),
        ("pack", [None, 24, 96], "store_shrink_rate"),
        ("freshest_share", [0, 0.5, 1], "store_shrink_rate"),
        ("supplier_capacity", [None, 120, 90], "lost_sales"),
    ],
)
def test_a_harder_world_costs_more_where_it_should(name, values, rising):
    found = sweep(SALAD, name, values, [Policy(1, 2)], COSTS, QUICK)
    assert (found[rising].diff()[1:] > 0).all()


def test_the_fitted_decay_gives_the_observed_shrink():
    today = Policy(1, 2.5)
    growth = fit_decay_growth(SALAD, today, 0.07, QUICK)
    fitted = simulate(replace(SALAD, decay=decay_curve(14, growth)), [today], QUICK)
    assert compare(fitted, COSTS).row(today)["store_shrink_rate"] == pytest.approx(0.07, abs=1e-3)
    assert fit_decay_growth(SALAD, today, 0.99, QUICK) == 0.001


def test_the_longest_transport_is_the_one_that_trying_them_all_finds():
    grid = policy_grid([0.5, 1], [1.5, 2])
    every = sweep(SALAD, "transport_days", range(9), grid, COSTS, QUICK)
    longest = every["value"][every["feasible"]].max()
    assert 0 < longest < 8
    assert longest_transport(SALAD, grid, COSTS, QUICK)["value"] == longest
