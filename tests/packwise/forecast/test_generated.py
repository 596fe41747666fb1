"""The forecast on generated demand, whose true mean is known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from packwise import Retailer

MONDAY = date(2023, 1, 2)


def long(values, name="units", step=1):
    """`values` has shape (skus, stores, periods)."""
    sku, store, period = np.indices(values.shape).reshape(3, -1)
    dates = np.datetime64(MONDAY) + period * step
    return pd.DataFrame({"sku": sku, "store": store, "date": dates, name: values.ravel()})


def after(days):
    return MONDAY + timedelta(days)


def run(sales, settings=None, step=1, **tables):
    frames = {name: pd.DataFrame(each) for name, each in tables.items()}
    found = Retailer(sales=long(sales, step=step), **frames).run("forecast", **(settings or {}))
    assert np.isfinite(found.tables["forecast"][["units", "low", "high"]].to_numpy(float)).all()
    return found


def by_item(found, name="units"):
    return found.tables["forecast"].pivot(index=["sku", "store"], columns="date", values=name)


def poisson(rates, days, seed=1, stores=10):
    means = np.broadcast_to(np.reshape(rates, (-1, 1, 1)), (len(rates), stores, days))
    return np.random.default_rng(seed).poisson(means)


@pytest.mark.parametrize("days", [364, 3 * 364])
def test_steady_demand_gets_no_season_weekday_or_payday(days):
    sales = poisson([0.1, 0.5, 2, 10, 40] * 4, days, stores=5)
    skus = {"sku": range(20), "category": ["A", "B"] * 10}
    ahead = by_item(run(sales, {"horizon_days": 364}, skus=skus))
    assert (ahead.max(axis=1) <= 1.02 * ahead.min(axis=1)).all()


@pytest.mark.parametrize("how", ["flagged", "shares", "sold out", "unflagged"])
def test_empty_shelves_a_fifth_of_the_time_leave_the_mean_as_it_is(how):
    rates, random = np.array([1, 3, 8, 20] * 3), np.random.default_rng(2)
    sales = poisson(rates, 364)
    if how == "shares":
        shares = random.random(sales.shape).round(2)
        in_stock = np.where(random.random(sales.shape) < 0.4, shares, 1)
        sales = random.binomial(sales, in_stock)
    elif how == "sold out":
        shelf = random.poisson(1.5 * rates[:, None, None] + 1, sales.shape)
        sales, in_stock = np.minimum(sales, shelf), sales < shelf
    else:
        in_stock = (random.random((*sales.shape[:2], 26)) > 0.2).repeat(14, axis=2)
        in_stock[:, :, :28] = in_stock[:, :, -14:] = True
        sales = sales * in_stock
    flags = {} if how == "unflagged" else {"availability": long(in_stock, "in_stock")}
    ahead = by_item(run(sales, **flags)).mean(axis=1)
    assert (ahead / rates[ahead.index.get_level_values("sku").astype(int)]).mean() == pytest.approx(
        1, abs=0.03
    )


def test_the_band_holds_nine_days_in_ten():
    random = np.random.default_rng(3)
    sales = random.poisson(random.gamma(4, 5, (6, 10, 392)))
    found = run(sales[:, :, :364])
    later = sales[:, :, 364:].reshape(60, 28)
    assert (later > by_item(found, "high")).to_numpy().mean() == pytest.approx(0.05, abs=0.02)
    assert (later < by_item(found, "low")).to_numpy().mean() == pytest.approx(0.04, abs=0.02)


def test_a_slow_mover_borrows_its_categorys_weekday_and_season_but_not_its_size():
    day = np.arange(3 * 364)
    shape = np.where(day % 7 == 5, 2.5, 0.75) * (1 + 0.5 * np.cos(2 * np.pi * day / 364))
    rates = np.array([0.1, *[5] * 5])[:, None, None] * np.array([1] * 9 + [0.2])[:, None]
    sales = np.random.default_rng(4).poisson(rates * shape)
    ahead = by_item(run(sales, {"horizon_days": 7}, skus={"sku": range(6), "category": "A"}))
    assert ahead.loc["0"].mean().to_numpy() == pytest.approx(0.092 * shape[:7], rel=0.25)
    assert ahead.xs("9", level="store")[1:].mean().to_numpy() == pytest.approx(shape[:7], rel=0.2)


def test_a_promotion_lifts_by_its_kind_and_discount_and_a_new_sku_leans_on_its_category():
    random, weeks = np.random.default_rng(5), 104
    cut, shown = (
        random.choice([0, 0, 0, 0.2, 0.4], (5, weeks + 2)),
        random.random((5, weeks + 2)) < 0.5,
    )
    cut[0], cut[:, weeks:], shown[:, weeks:] = 0, [0.3, 0.3], [False, True]
    lift = (1 - cut) ** -2 * np.where(shown & (cut > 0), 1.5, 1)
    sku, week = cut.nonzero()
    promotions = {
        "sku": sku,
        "start": [after(7 * int(n)) for n in week],
        "discount": cut[sku, week],
    }
    promotions |= {"end": [after(7 * int(n) + 6) for n in week]}
    promotions["kind"] = np.where(shown[sku, week], "Display", "Price cut")
    sales = random.poisson(20 * lift[:, None, :weeks], (5, 10, weeks))
    found = run(
        sales,
        {"horizon_days": 14},
        7,
        promotions=promotions,
        skus={"sku": range(5), "category": "A"},
    )
    ahead = by_item(found).groupby("sku").mean().to_numpy()
    assert ahead == pytest.approx(20 * lift[:, weeks:], rel=0.08)
    assert found.summary["error"] < found.summary["mean_error"] / 2


def test_a_sku_starts_from_the_one_it_replaces_and_soon_follows_its_own_sales():
    sales = np.zeros((3, 1, 140), int)
    sales[0, :, :84], sales[1, :, 112:], sales[2] = 10, 20, 5
    skus = {"sku": [0, 1], "replaces": [None, 0]}
    before = by_item(run(sales, {"end": after(111)}, skus=skus))
    assert before.loc["1"].to_numpy() == pytest.approx(10, rel=0.01)
    assert by_item(run(sales, skus=skus)).loc["1"].to_numpy() == pytest.approx(20, rel=0.05)


def test_a_new_item_starts_from_like_ones_with_a_wide_band_or_has_a_reason():
    sales = poisson([6] * 8, 140, stores=2) * np.array([1, 3])[:, None]
    skus = {"sku": [*range(8), "NEW", "IDLE", "ODD"], "category": ["A"] * 10 + ["B"]}
    found = run(sales, skus=skus, listings={"sku": ["NEW", "NEW", "ODD"], "store": [0, 1, 0]})
    ahead, high = by_item(found).mean(axis=1), by_item(found, "high").mean(axis=1)
    assert ahead["NEW"].to_numpy() == pytest.approx([6, 18], rel=0.15)
    assert (high["NEW"] > 2.5 * ahead["NEW"]).all()
    assert set(found.tables["skipped"]["sku"]) == {"ODD", "IDLE"}


@pytest.mark.parametrize(("periods", "step"), [(1, 1), (2, 1), (9, 1), (40, 1), (3, 7), (9, 7)])
def test_a_short_history_in_one_store_gives_a_plain_forecast(periods, step):
    ahead = by_item(run(np.full((1, 1, periods), 5 * step), step=step))
    assert ahead.shape == (1, 28 // step)
    assert ahead.to_numpy() == pytest.approx(5 * step, rel=0.02)


def test_closed_days_have_no_demand_and_are_no_evidence():
    sales = poisson([10] * 6, 140, stores=4)
    sales[:, 0, 6::7] = sales[:, 1, 125:137] = sales[:, 2, 125:137] = 0
    closures = {"store": 1, "start": [after(125), after(141)], "end": [after(136), None]}
    found = run(sales, {"horizon_days": 7}, closures=closures)
    ahead = by_item(found).groupby("store").mean().to_numpy()
    expected = [[10] * 6 + [0], [10, 0, *[10] * 5], [10] * 7, [10] * 7]
    assert ahead == pytest.approx(np.array(expected), rel=0.12)
    assert set(found.tables["adjustments"].query("reason == 'missing'")["store"]) == {"2"}


def test_the_users_forecast_wins_with_a_spread_from_its_own_errors():
    sales = poisson([50, 50], 140, stores=1)
    given = np.full((2, 1, 147), 50.0)
    given[1, :, :140] *= np.random.default_rng(6).uniform(0.4, 1.6, 140)
    given[:, :, 140:] = 80
    found = run(sales, {"horizon_days": 8}, forecasts=long(given))
    assert by_item(found).to_numpy() == pytest.approx(np.array([[80] * 7 + [50]] * 2), rel=0.06)
    sure, rough = by_item(found, "high").iloc[:, 0]
    assert 92 < sure < 105 < 115 < rough
    errors = found.tables["accuracy"].set_index("sku")["given_error"]
    assert errors["0"] < errors["1"]


def test_kilograms_and_grams_give_one_forecast():
    sales = poisson([12], 140, stores=2)
    grams, kilograms = run(sales), run(sales / 10, skus=[{"sku": 0, "unit_step": 0.1}])
    for name in ("units", "low", "high"):
        assert by_item(kilograms, name).to_numpy() == pytest.approx(
            by_item(grams, name).to_numpy() / 10, abs=1e-3
        )


@pytest.mark.parametrize(("step", "periods"), [(7, 3), (1, 21)])
@pytest.mark.parametrize(("before", "since"), [(5, 70), (70, 10)])
def test_a_lasting_change_is_followed_and_is_no_bulk_sale(step, periods, before, since):
    sales = poisson([before, 70], 420 // step, stores=1)
    sales[0, :, -periods:] = since
    found = run(sales, step=step)
    assert by_item(found).loc["0"].to_numpy() == pytest.approx(since, abs=0.2 * abs(since - before))
    assert "bulk" not in set(found.tables["adjustments"]["reason"])


def test_a_stray_sale_does_not_revive_a_dead_item_and_a_short_silence_is_named():
    sales = np.full((3, 1, 140), 30)
    sales[0, :, 90:], sales[0, :, -3], sales[1, :, -10:] = 0, 1, 0
    found = run(sales)
    assert by_item(found).mean(axis=1).to_numpy() == pytest.approx([0, 30, 30], rel=0.01)
    notes = found.tables["accuracy"].set_index("sku")["notes"].map(list)
    assert notes.to_dict() == {"0": ["stopped"], "1": ["silent"], "2": []}


def test_a_return_of_far_more_than_was_sold_is_left_out():
    sales = np.full((2, 1, 140), 10)
    sales[0, :, -5] = -5000
    assert by_item(run(sales)).to_numpy() == pytest.approx(10, rel=0.01)


def test_the_total_of_weekly_sales_counts_just_the_days_asked_for():
    found = run(np.full((1, 1, 30), 70), {"horizon_days": 10}, step=7)
    assert by_item(found).to_numpy() == pytest.approx(np.array([[70, 70]]), rel=0.01)
    assert found.summary["units"] == pytest.approx(100, rel=0.01)


def test_what_would_mislead_a_planner_is_warned_of():
    sales, given = np.full((2, 1, 140), 10), np.full((2, 1, 147), 40)
    skus = {"sku": [0, 1, "NEW"], "replaces": [None, None, 0]}
    promotions = {"sku": [1], "start": [after(98)], "end": [after(139)]}
    tables = {"skus": skus, "promotions": promotions, "forecasts": long(given)}
    warnings = " ".join(run(sales, {"horizon_days": 200}, **tables).warnings)
    assert "counted twice for 1 new SKU" in warnings
    assert "none is loaded for the days ahead" in warnings
    assert "further ahead than its 140 days of history" in warnings
    assert "its error in the test was 300%" in warnings
    assert not run(sales, skus=skus | {"discontinued": [after(140), None, None]}).warnings


def test_rare_lumps_are_forecast_at_their_mean_and_a_launch_at_its_first_week():
    sales = 24 * (np.random.default_rng(7).random((11, 60, 40)) < 0.05)
    sales[9], sales[10] = 0, 50
    sales[9, :, -1] = 70
    ahead = by_item(run(sales, step=7)).mean(axis=1).groupby("sku").sum() / 60
    assert ahead.drop(["9", "10"]).mean() == pytest.approx(24 * 0.05, rel=0.2)
    assert ahead["9"] == pytest.approx(70, rel=0.1)
