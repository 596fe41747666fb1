"""The compiled pass: what it may know on an evening, and its parts against slow versions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from packwise.forecast import tracking
from packwise.forecast.evidence import gather
from packwise.forecast.items import Items, Periods
from packwise.forecast.model import HIERARCHY, fit
from packwise.forecast.outlook import follow
from packwise.forecast.promotions import Promotions
from packwise.forecast.quantiles import quantile

MONDAY, DAYS = 19_723, 200


def unruly(random, items):
    """Sales with silences, bulk sales and returns."""
    sales = random.poisson(random.gamma(1, 5, (items, 1)), (items, DAYS)).astype(np.float32)
    sales *= (random.random((items, DAYS // 10)) > 0.2).repeat(10, axis=1)
    return sales + random.choice([0, 400, -3], sales.shape, p=[0.97, 0.01, 0.02]).astype(np.float32)


def fitted(sales, **more):
    place = np.arange(len(sales))
    periods = Periods(MONDAY + np.arange(DAYS + 1))
    given = {"sku": 0 * place, "store": place, "promotions": Promotions.none()} | more
    items = Items(skus=["A"], periods=periods, sales=sales, **given)
    skus = pd.DataFrame({"sku": ["A"]}).reindex(
        columns=["sku", *HIERARCHY, "season_start_week", "season_end_week"]
    )
    none = np.zeros(DAYS, bool)
    return items, fit(gather(items, periods.days, len(sales), none), skus, periods.days, none)


@given(st.integers(0, 10**6), st.integers(1, DAYS - 1))
def test_later_sales_change_no_earlier_forecast(seed, day):
    random = np.random.default_rng(seed)
    in_stock = random.choice([0, 0.5, 1], (4, DAYS), p=[0.05, 0.05, 0.9]).astype(np.float32)
    items, model = fitted(unruly(random, 4), in_stock=in_stock)
    other = replace(items, sales=np.where(np.arange(DAYS) < day, items.sales, unruly(random, 4)))
    one, another = (follow(each, model, np.arange(day + 1)) for each in (items, other))
    assert np.isfinite(one.known).all()
    assert (one.known == another.known).all()
    ahead = Periods(MONDAY + day + np.arange(8))
    assert (one.forecast(ahead).variance == another.forecast(ahead).variance).all()


def test_the_level_is_three_means_each_drawn_to_the_one_before():
    sales = np.random.default_rng(1).poisson(np.linspace(3, 9, DAYS), (3, DAYS)).clip(1)
    items, model = fitted(sales.astype(np.float32))
    outlook, exposure = follow(items, model), model.shape(items, items.periods)
    for at, prior in enumerate(outlook.prior):
        weights = [0.5 ** (np.arange(DAYS)[::-1] / days) for days in (182, 35, 10)]
        (sold, seen), *recent = ((each @ sales[at], each @ exposure[at]) for each in weights)
        level = (sold + 1) / (seen + 1 / prior)
        dispersion = 1 + outlook.known[tracking.NOISE, at, 0] * level
        for (sold, seen), variance in zip(recent, (0.05, 0.02), strict=True):
            level = (sold + dispersion / variance) / (seen + dispersion / variance / level)
        assert outlook.known[tracking.LEVEL, at, 0] == pytest.approx(level, rel=1e-5)


@given(st.floats(0.01, 30_000), st.floats(0, 3), st.sampled_from([0.05, 0.5, 0.95]))
def test_quantiles_are_scipys(mean, spread, chance):
    variance = mean * 1.001 + spread * mean**2
    exact = stats.nbinom.ppf(chance, mean**2 / (variance - mean), mean / variance)
    found = quantile(np.array([mean]), np.array([variance]), chance).item()
    assert found == (exact if mean <= 60 else pytest.approx(exact, abs=1 + 0.02 * mean))


@given(st.integers(1, 60), st.floats(0.1, 50), st.floats(0.01, 1))
def test_demand_on_a_day_that_sold_out_is_the_mean_of_what_reaches_the_sales(sold, mean, spread):
    units = np.arange(sold, 5000)
    chances = stats.nbinom.logpmf(units, 1 / spread, 1 / (1 + spread * mean))
    expected = np.average(units, weights=np.exp(chances - chances.max()))
    assert tracking._at_least(float(sold), mean, spread) == pytest.approx(expected, rel=1e-3)
