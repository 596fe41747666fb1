import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from packwise.demand import History
from packwise.two_echelon import (
    Network,
    Options,
    Product,
    WeeklyDemand,
    plan_stock,
    reorder_points,
    service_levels,
)

# Lead times of 1 week and 4; reviews of 1 week and 2. The target rises to (3.98 + 1) ÷ 5 = 0.996.
NETWORK = Network(
    [100, 50],
    [30, 20],
    lead_days=7,
    delivery_days="Mon",
    supplier_lead_days=28,
    supplier_review_days=14,
)
LOTS = [60, 24, 600]
MEANS = [200, 100, 7 * 150]
VARIANCES = [1800, 800, 5 * 1300 + (math.sqrt(1800 + 300) + math.sqrt(800 + 48)) ** 2]


def by_integration(mean, variance, lot, point):
    demand = stats.gamma(mean**2 / variance, scale=variance / mean)
    return integrate.quad(demand.cdf, point, point + lot)[0] / lot


def test_normal_by_hand():
    # k = 2.6521: 170 + k × 45.83, 88 + k × 29.12, and 750 + k × 205.23.
    assert reorder_points(NETWORK, LOTS, 0.995, approximation="normal").tolist() == [292, 166, 1295]


def test_uniform_by_hand():
    # k = 0.496 × √12 = 1.7182, on the same deviations.
    assert reorder_points(NETWORK, LOTS, 0.995, approximation="uniform").tolist() == [
        249,
        139,
        1103,
    ]


def test_gamma_by_hand_for_exponential_demand():
    # P = 1 − (100/50)(1 − e^(−1/2)) e^(−s/100) reaches 0.99 at s = 100 ln(78.694) = 436.6.
    direct = Network([100], [100], delivery_days="Mon", supplier_lead_days=0, flow="direct")
    assert reorder_points(direct, [50], 0.99).tolist() == [437]
    assert service_levels(direct, [50], [100]) == pytest.approx(1 - 0.786939 / math.e)


def test_gamma_gives_the_least_whole_points_that_reach_the_raised_target():
    points = reorder_points(NETWORK, LOTS)
    cases = list(zip(MEANS, VARIANCES, LOTS, points, strict=True))
    assert service_levels(NETWORK, LOTS, points) == pytest.approx(
        [by_integration(*case) for case in cases]
    )
    for *demand, point in cases:
        assert by_integration(*demand, point - 1) < 0.996 <= by_integration(*demand, point)


@given(st.floats(0.01, 1e5), st.floats(0.01, 8), st.integers(1, 5000), st.floats(0.01, 0.9999))
def test_the_gamma_search_finds_the_least_point_for_any_demand(mean, cv, lot, target):
    direct = Network([mean], [mean * cv], flow="direct")
    point = reorder_points(direct, [lot], target)
    assert service_levels(direct, [lot], point) >= target - 1e-9
    assert point == 0 or service_levels(direct, [lot], point - 1) < target


def test_each_location_uses_its_own_review_and_the_centre_the_longest():
    # At 90%, the target rises to (3.6 + 1/7) ÷ (4 + 1/7) = 0.90345 daily and 0.92 weekly.
    network = replace(NETWORK, weekly_deviation=0, own_customers=[True, False])
    points = reorder_points(network, [1200, 1200, 1200], 0.9, approximation="uniform")
    centre = 100 * (6 + 1 / 7) + 50 * 7 - 600 + 0.42 * 1200 * math.sqrt(1 + 2**2)
    assert points.tolist() == [0, 100 - 600 + 504, math.ceil(centre)]
    busy = replace(network, weekly_mean=[700, 50])
    assert reorder_points(busy, [1200] * 3, 0.9, approximation="uniform")[0] == math.ceil(
        200 - 600 + 484.14
    )


def test_the_centre_covers_its_locations_levels_where_pooled_gamma_would_not():
    slow = Network(np.full(100, 0.02), 0.14, delivery_days="Mon")
    points = reorder_points(slow, [12] * 101)
    assert (points[:-1].max(), points[-1]) == (0, 100 * 6 + 2 - 6)


def test_constant_demand_and_no_demand():
    network = replace(NETWORK, weekly_mean=[100, 0], weekly_deviation=0)
    points = reorder_points(network, [500, 24, 500])
    assert points[:2].tolist() == [200 - 0.004 * 500, 0]
    assert (
        points[2]
        == reorder_points(
            replace(network, weekly_mean=[100], weekly_deviation=0, lead_days=7), [500] * 2
        )[1]
    )
    assert service_levels(network, [500, 24, 500], points)[:2] == pytest.approx([0.996, 1])


@pytest.mark.parametrize(("flow", "weeks"), [("direct", 4 + 2), ("cross_dock", 4 + 1 + 2)])
def test_with_no_stock_at_the_centre_a_location_covers_the_supplier(flow, weeks):
    point = reorder_points(replace(NETWORK, flow=flow), LOTS[:2], 0.995, approximation="normal")[0]
    assert point == math.ceil(100 * weeks - 30 + 2.5758 * math.sqrt(300 + 900 * weeks))


def test_five_working_days_move_weekend_deliveries_to_monday():
    network = Network([1], [0], lead_days=2, delivery_days="Wed Sat Sun", working_days=5)
    assert (network.lead_weeks.tolist(), network.review_weeks.tolist()) == ([0.4, 1], [0.5, 1])
    assert np.flatnonzero(network.reviews(10)[:, 0]).tolist() == [0, 3, 5, 8]


def test_a_plan_splits_its_stock_by_hand():
    options = Options(approximation="normal", trial=None)
    plan = plan_stock(Product(unit_cost=2, carton=24), NETWORK, None, options=options)
    # The centre's is 1050 − 12 + 2.6521 × √(48 + 6500 + (42.99 + 29.12)²).
    assert plan.policy.reorder_point.tolist() == [303, 166, 1326]
    # Point + half a lot − demand over the lead time and half a review; the centre has the rest.
    assert plan.stock.tolist() == [303 + 12 - 150, 166 + 12 - 75, 1326 + 12 - 900 - 165 - 103]
    assert plan.cycle_stock.tolist() == [120 / 2, 72 / 2, 312 / 2]
    assert plan.stock_at([0.995]) == pytest.approx(plan.stock.sum())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: reorder_points(NETWORK, LOTS, 1), "service_level must lie between 0 and 1"),
        (lambda: reorder_points(NETWORK, LOTS, 0), "service_level must lie between 0 and 1"),
        (lambda: reorder_points(NETWORK, LOTS[:2]), "the centre last"),
        (lambda: Network([1], [np.nan]), "weekly_deviation must be finite"),
        (lambda: Network([1], [1], delivery_days=[False] * 7), "at least one day"),
    ],
)
def test_bad_input_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_weekly_figures_count_whole_weeks_from_when_a_location_started():
    weeks = np.array([[2, 4] * 10, [0] * 12 + [5, 7] * 4, [0] * 18 + [20, 0]])
    daily = np.pad(np.repeat(weeks / 7, 7, axis=1), ((0, 0), (2, 3)), constant_values=99)
    demand = WeeklyDemand.of(History(date(2023, 12, 30), daily))
    assert demand.mean == pytest.approx([3, 6, 1])
    assert demand.deviation == pytest.approx(np.sqrt([20 / 19, 8 / 7, 20]))
    drawn = demand.sampler(5)(np.random.default_rng(1), 3, 200).reshape(3, 40, 5, 3).sum(axis=2)
    # The busy weeks of the first two locations go together, as they did in the history.
    assert drawn[..., 1] == pytest.approx(drawn[..., 0] + 3)
