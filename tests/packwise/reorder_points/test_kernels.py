import itertools
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from packwise.reorder_points import stockout_risk
from packwise.reorder_points._replay import play_days
from packwise.reorder_points._risk import lowest_safe_stock
from packwise.reorder_points._tracking import SILENT, track_demand
from packwise.retail.calendars import Calendars
from tests.packwise.reorder_points import twins
from tests.support import calendars as slow


@given(
    st.integers(0, 10**6),
    st.lists(slow.calendars(), min_size=1, max_size=3),
    st.tuples(*[st.booleans()] * 5),
    st.booleans(),
)
@settings(max_examples=150)
def test_the_replay_agrees_with_the_reference_simulator(seed, calendars, rules, changing):
    random, stores, days = np.random.default_rng(seed), len(calendars), 60
    lanes, level_days = (1, days) if changing else (11, 1)
    demand = random.poisson(random.uniform(0, 20, (stores, 1)), (stores, days)) / 4
    demand *= random.random(demand.shape) < 0.7
    arrival = Calendars.of(calendars).schedule(slow.MONDAY - timedelta(1), days).arrival - 1
    first, display = random.integers(0, 6, (2, stores))
    point = random.integers(0, 15, (stores, level_days)) * 1.0
    sizes = random.integers(1, 14, (stores, level_days, 1))
    quantities = 2.0 * (sizes if changing else np.minimum(np.arange(1, lanes + 1), sizes))
    opening = quantities[:, 0] + 3

    figures, closing = play_days(
        demand, arrival, first, display * 1.0, point, quantities, opening, rules
    )
    for store, lane in np.ndindex(stores, lanes):
        played = slice(first[store], days)
        expected, stock = twins.play(
            demand[store, played].tolist(),
            slow.arrivals(calendars[store], slow.MONDAY + timedelta(int(first[store]))),
            display[store],
            np.resize(point[store], days)[played],
            np.resize(quantities[store, :, lane], days)[played],
            opening[store, lane],
            rules,
        )
        assert figures[:, store, lane] == pytest.approx(expected)
        assert lane or closing[store, played].tolist() == stock


@pytest.mark.parametrize("period_days", [1, 7])
def test_tracking_agrees_with_its_twin(period_days):
    random, stores, periods = np.random.default_rng(period_days), 12, 120
    units = random.poisson(random.lognormal(0, 1.5, (stores, 1)), (stores, periods)) * 1.0
    units[::2, 60:85] = 0
    exposure = random.choice([0, 1, 1.5], units.shape, p=[0.05, 0.8, 0.15]) * period_days
    horizon, fit_at = random.integers(1, 5, stores), np.array([0, 5, 64, 80, 80, periods])

    found = track_demand(units, exposure, horizon, fit_at, period_days, 28.0)
    assert found[SILENT].any()
    for store, (fit, now) in itertools.product(range(stores), enumerate(fit_at)):
        known = units[store, :now], exposure[store, :now]
        expected = twins.track(*known, horizon[store], period_days, 28)
        assert found[:, store, fit] == pytest.approx(expected)


@pytest.mark.parametrize("probability", [0.0001, 0.01, 0.5, 0.99])
def test_the_reorder_point_is_scipys_quantile(probability):
    random = np.random.default_rng(1)
    mean, dispersion = random.lognormal(1, 3, 300), 1 + random.lognormal(0, 2, 300)
    lumpy = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    for law, spread in ((lumpy, dispersion), (stats.poisson(mean), np.ones(300))):
        point = lowest_safe_stock(mean, spread, probability)
        assert point.tolist() == law.ppf(1 - probability).tolist()
        assert stockout_risk(point, mean, spread) == pytest.approx(law.sf(point))


def test_no_demand_has_no_risk():
    assert lowest_safe_stock(np.zeros(2), np.array([1, 5.0]), 0.01).tolist() == [0, 0]
    assert stockout_risk(0, 0, 5) == 0
