"""Season packs, cases, half pallets, and how a recommendation bears other demand and rates."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packwise.demand import History
from packwise.ship_packs import (
    Box,
    Options,
    Product,
    Rates,
    Season,
    Stores,
    _pairs,
    compare_models,
    demand_scenario,
    rate_scenarios,
    recommend_pack,
)
from packwise.ship_packs._sensitivity import scale_sales

MONDAY = date(2024, 1, 1)
BOTH = pytest.mark.parametrize("method", ["replay", "formula"])
DAILY = Stores(delivery_days=[True] * 7)
WEEK = np.arange(364) // 7 + 1
SUMMER = np.tile(np.where((WEEK >= 20) & (WEEK <= 32), 16, 1), (60, 1))
TWO_COSTS = frozenset({"picking", "store_inventory"})


def compare(units, options=None, rates=None, boxes=(), **product):
    return compare_models(
        Product(**{"pack": 6, "unit_cost": 7.28} | product),
        History(MONDAY, units),
        stores=DAILY,
        rates=rates,
        options=Options(**options or {}),
        boxes=boxes,
    )


def cost_of(result, model, pack, second=None):
    frame = result.curves[model].to_frame()
    frame = frame[frame["second_pack"] == second] if second else frame
    return frame.set_index("pack").loc[pack]


def test_each_period_gets_about_its_own_square_root_pack():
    # √(2 × 364 × 0.20 ÷ (7.28 × 0.20)) = 10 at one unit a day, and 40 at sixteen.
    result = compare(SUMMER, {"components": TWO_COSTS, "tolerance": 0}, max_pack=60)
    assert (result.season, result.plan.model) == (Season(20, 32), "seasonal")
    assert (result.plan.pack, result.plan.second_pack) == pytest.approx((10, 40), rel=0.2)
    assert result.saving > result.single.saving > 0


@BOTH
def test_picks_are_counted_in_the_pack_of_each_period(method):
    picking = cost_of(compare(SUMMER, {"method": method}), "seasonal", 4, 16)["picking"]
    assert picking == pytest.approx(60 * (39 * 7 / 4 + 13 * 7 * 16 / 16) * 0.20, rel=0.06)


@BOTH
def test_a_second_pack_must_beat_the_best_single_one_by_the_tolerance(method):
    exact = compare(SUMMER, {"method": method, "tolerance": 0})
    lead = 1 - exact.plan.total / exact.single.curve.total.min()
    models = [
        compare(SUMMER, {"method": method, "tolerance": lead * share}).plan.model
        for share in (0.99, 1.01)
    ]
    assert models == ["seasonal", "single"]


def test_a_further_model_needs_to_be_asked_for_and_to_save_enough():
    alone = compare(SUMMER, {"models": ["single"]})
    single = recommend_pack(Product(pack=6, unit_cost=7.28), History(MONDAY, SUMMER), stores=DAILY)
    assert (alone.curves, alone.plan.pack) == ({}, single.recommended_pack)
    assert compare(SUMMER, {"min_saving": 1e6}).saving == 0


def test_the_catalogue_overrides_the_season_and_a_whole_year_means_none():
    assert compare(SUMMER, season_start_week=50, season_end_week=3).season == Season(50, 3)
    assert compare(SUMMER, season_start_week=1, season_end_week=53).season is None


@BOTH
def test_stores_that_sell_two_cases_a_week_get_them_unopened(method):
    # 42 a week is just two cases of 21, and 7 a week is not.
    units = np.repeat([[6.0], [1.0]], 364, axis=1)
    result = compare(units, {"method": method}, pack=3, case_pack=21)
    assert result.takes_cases(21).tolist() == [True, False]
    assert result.takes_cases(22).tolist() == [False, False]
    pair = cost_of(result, "case_inner", 3, 21)
    assert pair["picking"] == pytest.approx((6 * 364 / 21 + 364 / 3) * 0.20, rel=0.01)
    assert pair["processing"] == pytest.approx(364 / 21 * 0.08, rel=0.01)
    assert result.today.costs["processing"] == pytest.approx(7 * 364 / 21 * 0.08, rel=0.01)
    curve = result.curves["case_inner"]
    assert set(zip(curve.packs, curve.second_packs, strict=True)) == {
        (inner, case) for inner in range(1, 25) for case in range(2 * inner, 43, inner)
    }


@BOTH
def test_every_store_gets_cases_in_season(method):
    result = compare(SUMMER, {"method": method}, case_pack=48)
    assert list(result.curves) == ["case_inner_seasonal"]
    assert not result.takes_cases(48).any()
    processing = cost_of(result, "case_inner_seasonal", 6, 48)["processing"]
    assert processing == pytest.approx(60 * 39 * 7 / 48 * 0.08, rel=0.15)


def test_a_case_too_heavy_to_pick_never_goes_to_a_store():
    result = compare(np.full((2, 364), 50), case_pack=48, unit_weight_kg=1)
    assert result.curves["case_inner"].second_packs.max() == 20


@BOTH
def test_a_half_pallet_is_picked_at_five_times_the_rate(method):
    pallet = {"unit_cost": 0.2, "max_pack": 6, "layer_units": 50, "pallet_units": 360}
    rates = Rates(extra_handling_cost=0)
    result = compare(np.full((4, 364), 40), {"method": method}, rates, **pallet)
    assert result.curves["half_pallet"].packs.tolist() == [50, 100, 150, 180]
    assert (result.plan.model, result.plan.pack) == ("half_pallet", 180)
    assert result.plan.costs["picking"] == pytest.approx(4 * 364 * 40 / 180 * 5 * 0.20, rel=0.01)
    slow = compare(np.ones((4, 364)), {"method": method}, **pallet | {"unit_cost": 9})
    assert slow.plan.model == "single"


def test_a_half_pallet_pays_for_half_a_pallet_where_boxes_pay_for_theirs():
    boxed = {"standard_box": True, "unit_weight_kg": 1, "pallet_units": 100, "pack": 25}
    boxes = [Box(name="crate", boxes_per_pallet=40, max_weight_kg=10)]
    result = compare(np.full((1, 364), 10), boxes=boxes, **boxed)
    assert cost_of(result, "half_pallet", 50)["transport"] == pytest.approx(3640 / 50 * 0.5 * 12)


@BOTH
@given(st.integers(0, 10**6))
@settings(max_examples=50)
def test_the_pruned_season_search_equals_full_enumeration(method, seed):
    random = np.random.default_rng(seed)
    start, weeks = int(random.integers(1, 53)), int(random.integers(5, 20))
    lift = np.where((WEEK - start) % 52 < weeks, random.uniform(2, 15), 1)
    rate = random.lognormal(random.uniform(-3, 2), 0.7, (random.integers(1, 7), 1)) * lift
    units = random.poisson(rate) if random.random() < 0.8 else np.ceil(rate)
    units[:, 0] += 1
    case = {
        "options": {"method": method, "tolerance": random.choice([0, 0.01, 0.05])},
        "unit_cost": random.lognormal(0.5, 1.2),
        "max_pack": int(random.integers(40, 80)),
        "shelf_life_days": random.choice([None, None, 5, 12, 40]),
        "season_start_week": start,
        "season_end_week": (start + weeks - 2) % 52 + 1,
    }
    pruned = compare(units, **case)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_pairs, "_BATCH", 10**9)
        full = compare(units, **case)
    assert len(full.curves["seasonal"].packs) == case["max_pack"] * (case["max_pack"] - 1) / 2
    assert pruned.curves["seasonal"].total.min() == pytest.approx(
        full.curves["seasonal"].total.min(), rel=1e-12
    )
    assert (pruned.plan.pack, pruned.plan.second_pack) == (full.plan.pack, full.plan.second_pack)


def test_the_season_search_does_prune():
    assert len(compare(SUMMER, max_pack=120).curves["seasonal"].packs) < 120 * 119 / 2 / 3


@pytest.mark.parametrize(
    ("component", "rate"),
    [
        ("picking", "picking_cost"),
        ("extra_handling", "extra_handling_cost"),
        ("store_inventory", "store_holding_rate"),
        ("dc_safety_stock", "dc_holding_rate"),
    ],
)
def test_a_moved_rate_equals_a_run_at_that_rate(component, rate):
    result = compare(SUMMER, pack=20)
    found = {(each.subject, each.factor): each for each in rate_scenarios(result)}[component, 1.5]
    again = compare(SUMMER, None, replace(Rates(), **{rate: getattr(Rates(), rate) * 1.5}), pack=20)
    kept = cost_of(again, "seasonal", result.plan.pack, result.plan.second_pack)["total"]
    assert found.saving == pytest.approx(again.today.total - kept)
    assert found.best_pack == again.single.optimal_pack
    assert found.best_saving == pytest.approx(again.today.total - again.single.curve.total.min())


@BOTH
@pytest.mark.parametrize("product", [{}, {"case_pack": 48}, {"max_pack": 2, "pallet_units": 200}])
def test_other_demand_equals_a_run_on_that_demand(method, product):
    options = {"method": method, "min_shelf_units": 500}
    result, again = (compare(SUMMER * times, options, **product) for times in (1, 2))
    assert demand_scenario(result, 1).saving == pytest.approx(result.saving)
    doubled = demand_scenario(result, 2)
    assert doubled.best_pack == again.single.optimal_pack
    if not product:
        kept = cost_of(again, "seasonal", result.plan.pack, result.plan.second_pack)["total"]
        assert doubled.saving == pytest.approx(again.today.total - kept)


def test_scaled_sales_stay_whole_and_add_up():
    units = np.random.default_rng(1).poisson(0.3, (40, 364)).astype(float)
    scaled = scale_sales(units, 0.8)
    assert set(np.unique(scaled)) <= set(range(6))
    assert np.abs(scaled.sum(axis=1) - 0.8 * units.sum(axis=1)).max() < 1
