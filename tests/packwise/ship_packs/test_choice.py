from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packwise.demand import History
from packwise.ship_packs import (
    Box,
    CostCurve,
    NotCostableError,
    Options,
    Product,
    Rates,
    Stores,
    recommend_pack,
)
from packwise.ship_packs._choice import nearest_good_pack

MONDAY = date(2024, 1, 1)
BOTH = pytest.mark.parametrize("method", ["replay", "formula"])


def recommend(units=None, boxes=(), options=None, sold_earlier=False, **product):
    return recommend_pack(
        Product(**{"pack": 6, "unit_cost": 1} | product),
        History(MONDAY, np.ones((2, 364)) if units is None else units),
        boxes=boxes,
        options=options,
        sold_earlier=sold_earlier,
    )


@BOTH
@pytest.mark.parametrize(("unit_cost", "best"), [(45.5, 4), (7.28, 10), (2.84375, 16)])
def test_with_only_picking_and_holding_the_optimum_is_the_square_root_formula(
    method, unit_cost, best
):
    assert best == pytest.approx((2 * 364 * 0.20 / (unit_cost * 0.20)) ** 0.5)
    result = recommend_pack(
        Product(pack=1, unit_cost=unit_cost, max_pack=48),
        History(MONDAY, np.ones((240, 364))),
        stores=Stores(delivery_days=[True] * 7),
        rates=Rates(picking_cost=0.20, store_holding_rate=0.20),
        options=Options(method=method, components=frozenset({"picking", "store_inventory"})),
    )
    # The formula takes only 52 steps, so its last order cycle is cut short and its curve ripples.
    assert result.optimal_pack == pytest.approx(best, rel=0 if method == "replay" else 0.13)


def choose(costs, current, tolerance=0.01, min_saving=0, forbidden=()):
    packs = np.arange(1, len(costs) + 1)
    curve = CostCurve(packs, ~np.isin(packs, forbidden), (), {"picking": np.array(costs)}, packs)
    return nearest_good_pack(curve, current, tolerance, min_saving)


def test_the_good_pack_nearest_todays_is_recommended():
    costs = [150, 100.5, 100, 100.9, 101.1, 130]
    assert [choose(costs, current) for current in range(1, 7)] == [2, 2, 3, 4, 4, 4]
    assert choose(costs, 6, tolerance=0) == 3


def test_of_two_equally_near_packs_the_cheaper_wins():
    assert choose([100.5, 120, 100], 2) == 3


def test_a_change_must_save_the_minimum():
    assert [choose([100, 110], 2, min_saving=least) for least in (10, 10.01)] == [1, 2]


def test_a_forbidden_pack_is_never_asked_for_but_may_be_kept():
    assert choose([100, 90, 120], 3, forbidden=[2]) == 1
    assert choose([100, 90, 120], 2, forbidden=[2]) == 2


@pytest.mark.parametrize(
    ("product", "largest", "limit"),
    [
        ({}, 24, "the range of packs tried"),
        ({"pack": 20}, 40, "the range of packs tried"),
        ({"max_pack": 300}, 300, "the SKU's largest pack"),
        ({"unit_weight_kg": 0.4, "unit_volume_litres": 1}, 50, "the weight limit"),
        ({"unit_weight_kg": 0.4, "unit_volume_litres": 7}, 14, "the volume limit"),
        ({"unit_weight_kg": 0.001}, 200, "the range of packs tried"),
        ({"unit_weight_kg": 0.1, "standard_box": True, "pack": 2}, 3, "the largest box"),
        ({"unit_weight_kg": 35, "pack": 1}, 1, "the weight limit"),
    ],
)
def test_candidates_stop_at_the_tightest_limit(product, largest, limit):
    result = recommend(
        boxes=[Box(name="tray", boxes_per_pallet=9, max_weight_kg=0.3)],
        options=Options(components=frozenset({"picking"})),
        **product,
    )
    assert result.curve.packs.tolist() == list(range(1, largest + 1))
    assert (result.optimal_pack, result.limit) == (largest, limit)


def test_todays_pack_is_costed_even_when_it_is_not_allowed():
    curve = recommend(pack=10, allowed_packs=(12, 4)).curve
    assert (curve.packs.tolist(), curve.feasible.tolist()) == ([4, 10, 12], [True, False, True])


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        ({"units": np.zeros((1, 364))}, "No sales"),
        ({"unit_cost": 0}, "unit cost"),
        ({"shelf_life_days": 2, "removal_days": 2}, "No selling life"),
        ({"standard_box": True, "unit_weight_kg": 9}, "fits none"),
        ({"units": [[0] * 350 + [1] * 14]}, "Too new"),
    ],
)
def test_a_sku_that_cannot_be_costed_says_why(case, reason):
    with pytest.raises(NotCostableError, match=reason):
        recommend(boxes=[Box(name="tray", boxes_per_pallet=9, max_weight_kg=5)], **case)


@pytest.mark.parametrize(
    ("units", "sold_earlier", "yearly_units", "idle_weeks"),
    [
        pytest.param([1] * 91, False, 364, 0, id="a short file is scaled up"),
        pytest.param([0] * 273 + [1] * 91, False, 364, 0, id="a new SKU is scaled up"),
        pytest.param([0] * 273 + [1] * 91, True, 91, 0, id="one that is back in season is not"),
        pytest.param(
            [0] * 91 + [1] * 91 + [0] * 182, False, 91, 26, id="nor one that came and went"
        ),
        pytest.param(([0] * 45 + [1] + [0] * 45) * 4, False, 4, 0, id="nor a slow one"),
    ],
)
def test_only_a_short_history_is_scaled_to_a_year(units, sold_earlier, yearly_units, idle_weeks):
    result = recommend([units], sold_earlier=sold_earlier)
    assert (result.yearly_units, result.idle_weeks) == (pytest.approx(yearly_units), idle_weeks)


def test_a_forecast_replaces_own_sales_in_the_reorder_point():
    # Daily deliveries and 2 safety days cover 3 days: one more forecast a day is 3 more in stock.
    def stock_cost(forecast):
        return recommend_pack(
            Product(pack=1, unit_cost=5, max_pack=1),
            History(MONDAY, np.ones((1, 364))),
            stores=Stores(delivery_days=[True] * 7),
            forecast=np.full((1, 364), forecast),
        ).curve.costs["store_inventory"][0]

    assert stock_cost(2) - stock_cost(np.nan) == pytest.approx(3 * 5 * 0.20)


@BOTH
@given(st.integers(0, 10_000), st.sampled_from([0.01, 0.3, 5, 1e6]), st.integers(1, 80))
def test_any_history_gives_finite_costs_and_no_loss(method, seed, rate, days):
    random = np.random.default_rng(seed)
    units = random.poisson(rate, (3, days)) * random.choice([1, 0.37])
    units[0, 0] += 1
    life = random.choice([None, 1, 5, 900])
    result = recommend(units, options=Options(method=method), shelf_life_days=life, markdown_days=2)
    table = result.curve.to_frame().drop(columns="box")
    assert np.isfinite(table).all(axis=None)
    assert (table >= 0).all(axis=None)
    assert result.saving >= 0
