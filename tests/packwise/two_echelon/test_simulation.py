from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from packwise.two_echelon import Network, Policy, Trial, reorder_points, simulate, tune
from packwise.two_echelon import _kernel as rows
from packwise.two_echelon._demand import gamma_sampler
from tests.packwise.two_echelon import twins

SEEDS = st.integers(0, 10**9)
rng = np.random.default_rng


def random_case(seed):
    """The kernel's arguments, with a centre that is often short, and lots that may not nest."""
    random = rng(seed)
    stores = int(random.integers(1, 5))
    points = stores + (random.random() < 0.8)
    mean, carton = random.uniform(0.5, 20, stores), int(random.integers(1, 7))
    return [
        random.poisson(mean, (2, 60, stores)).astype(np.float32),
        random.random((60, points)) < 0.5,
        random.integers(1, 10, points),
        carton * random.integers(1, 5, points) + (random.random(points) < 0.2) * 1.0,
        np.append(random.integers(0, 60, stores), random.integers(0, 300 * stores))[:points] * 1.0,
        random.integers(0, 80, points) * 1.0,
        mean,
        float(carton),
        bool(random.random() < 0.5),
    ]


@given(SEEDS)
def test_the_kernel_agrees_with_its_twin(seed):
    demand, *rest = random_case(seed)
    closes = np.empty((demand.shape[2], 2, 50), np.float32)
    totals = rows.play_days(demand, *rest, 10, closes)
    for replication in range(2):
        expected, expected_closes = twins.play(demand[replication].tolist(), *rest, 10)
        np.testing.assert_allclose(totals[replication], expected)
        np.testing.assert_array_equal(closes[:, replication].T, expected_closes)


@given(SEEDS)
def test_units_are_conserved(seed):
    case = random_case(seed)
    demand, opening = case[0], case[5]
    total = rows.play_days(*case, 0, np.empty((0, 0, 0), np.float32))[0]
    stores = demand.shape[2]
    bought = total[rows.ORDERED, stores:] if len(opening) > stores else total[rows.ORDERED]
    left = total[rows.CLOSING_STOCK].sum() + total[rows.IN_TRANSIT].sum()
    assert opening.sum() + bought.sum() == demand[0].sum() + left
    assert (total[rows.CLOSING_STOCK, stores:] >= 0).all()


@given(SEEDS)
def test_rationing_by_bisection_gives_what_single_cartons_would(seed):
    random = rng(seed)
    due = random.integers(0, 400, 8) * (random.random(8) < 0.8) * 1.0
    position, mean = random.uniform(-50, 200, 8), random.uniform(0.1, 30, 8)
    stock, sent = np.floor(random.random() * due.sum()), np.empty(8)
    rows.ration(stock, due, position + due, due, mean, 6.0, sent)
    assert sent.tolist() == twins.ration(stock, due, position, mean, 6)


def test_rationing_evens_out_run_out_times_by_hand():
    due, sent = np.array([100.0, 100, 100]), np.empty(3)
    rows.ration(75.0, due, due + np.array([0, 20, 90]), due, np.array([10.0, 5, 10]), 10.0, sent)
    assert sent.tolist() == [60, 10, 0]  # Six days, six days, and the nine that it had.


def test_the_exact_sums_loss_function_matches_stockpyl_1_0_2():
    assert twins.loss(stats.poisson(15), 18) == pytest.approx(0.5176095283, abs=1e-10)
    spread_out = stats.nbinom(23**2 / (64 - 23), 23 / 64)
    assert twins.loss(spread_out, 14) == pytest.approx(9.3264599802, abs=1e-10)


@pytest.mark.parametrize(
    ("calendar", "review_days", "lead_days", "point", "lot", "flow"),
    [
        ("Mon", 7, 2, 20, 12, "stocked"),
        ("7", 1, 3, 8, 5, "stocked"),
        ("Thu", 7, 4, 30, 1, "direct"),
    ],
)
def test_one_location_with_poisson_demand_matches_the_exact_sum(
    calendar, review_days, lead_days, point, lot, flow
):
    network = Network(
        [21],
        [21**0.5],
        lead_days=lead_days,
        delivery_days=calendar,
        supplier_lead_days=lead_days,
        flow=flow,
    )
    points = len(network.weekly_units)
    policy = Policy(1, [lot] * points, [point, 10**6][:points])
    found = simulate(
        network, policy, rng(1), demand=lambda random, *size: random.poisson(3, (*size, 1))
    )
    service, fill_rate, stock = twins.exact_single_location(
        lambda days: stats.poisson(3 * days), 3, review_days, lead_days, point, lot
    )
    assert service < 0.99
    assert found.service_level[0] == pytest.approx(service, abs=1.5 * found.service_margin[0])
    assert found.fill_rate[0] == pytest.approx(fill_rate, abs=1.5 * found.fill_rate_margin[0])
    assert max(found.service_margin[0], found.fill_rate_margin[0]) < 0.002
    assert found.stock[0] == pytest.approx(stock, rel=0.005)
    assert found.short_shipment_rate[0] == 0


@pytest.mark.parametrize("working_days", [5, 7])
def test_gamma_days_add_up_to_the_weekly_figures(working_days):
    network = Network([70, 3, 10, 0], [21, 6, 0, 0], working_days=working_days)
    weeks = gamma_sampler(network)(rng(1), 100_000, working_days).sum(axis=1, dtype=float)
    assert weeks.mean(axis=0) == pytest.approx([70, 3, 10, 0], rel=0.02)
    assert weeks.std(axis=0) == pytest.approx([21, 6, 0, 0], rel=0.02, abs=1e-6)


def by_gamma(network, lots):
    return Policy(12, lots, reorder_points(network, lots))


def test_no_demand_and_constant_demand_are_always_served():
    network = Network([70, 0], [0, 0])
    policy, trial = by_gamma(network, [12, 12, 48]), Trial(replications=2)
    found = simulate(network, policy, rng(1), trial=trial)
    assert (found.service_level.tolist(), found.stock[1]) == ([1, 1, 1], 0)
    tuned = tune(network, policy, 0.995, rng(1), trial=trial)
    assert (tuned.simulated.service_level >= 0.995).all()
    assert tuned.policy.reorder_point[1] == 0


@pytest.mark.parametrize(("cv", "lots"), [(0.3, [240] * 3 + [960]), (1.5, [12] * 3 + [48])])
def test_gamma_delivers_99_percent_and_tuning_the_target_on_fresh_draws(cv, lots):
    mean = np.array([100, 60, 30])
    network = Network(mean, mean * cv, lead_days=2, delivery_days="Mon", supplier_lead_days=14)
    policy = by_gamma(network, lots)
    tuned = tune(network, policy, 0.995, rng(1)).policy
    before, after = (simulate(network, each, rng(2)) for each in (policy, tuned))
    assert before.service_level.min() >= 0.99
    assert 0.994 <= after.service_level.min() <= 0.998
    assert after.stock.sum() < before.stock.sum() * (0.9 if cv < 1 else 1.05)


def test_gamma_delivers_99_percent_in_many_erratic_daily_stores():
    network = Network(np.full(10, 60), 90, delivery_days="7")
    found = simulate(network, by_gamma(network, [12] * 11), rng(1), trial=Trial(replications=60))
    assert found.service_level.min() >= 0.99


@pytest.mark.parametrize("flow", ["stocked", "direct"])
def test_tuning_adds_stock_to_points_that_fall_short(flow):
    network = replace(Network([100, 50], [150, 75]), flow=flow)
    lots = [12] * len(network.weekly_units)
    policy = Policy(12, lots, reorder_points(network, lots, 0.995, approximation="normal"))
    tuned = tune(network, policy, 0.995, rng(1), trial=Trial(replications=100))
    assert tuned.before.falls_short(0.995).all()
    assert tuned.simulated.service_level.min() >= 0.994
    assert tuned.simulated.stock.sum() > tuned.before.stock.sum()


def test_tuning_breaks_up_lots_only_as_far_as_it_may():
    network = Network([100, 60, 30], [30, 18, 9])
    policy, trial = by_gamma(network, [600, 600, 600, 600]), Trial(replications=20)
    careful, free = (
        tune(network, policy, 0.995, rng(1), trial=trial, max_short_shipments=most).simulated
        for most in (0.25, 1)
    )
    assert careful.short_shipment_rate[-1] < 0.28 < 0.5 < free.short_shipment_rate[-1]
    assert free.stock.sum() < careful.stock.sum()
