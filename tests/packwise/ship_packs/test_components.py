"""Every cost component against a case worked by hand.

One store sells 2 units a day for 364 days, 728 in all. It reviews every evening for the next
morning, with a reorder point of 3, and a pack holds 14 units that cost 5 and sell for 8.

Replay: it opens with 3 + 14/2 = 10 and closes at 8, 6, 4, 2, when it orders. It then has 16 and
closes at 14, 12, 10, 8, 6, 4, 2, every week. So it places 52 orders, receives them all, and its
mean closing stock is 8.

Formula: R = L = 1, so stock is the position less 1. The position starts at 1.5, then repeats
13.5, 11.5, … 1.5 over seven steps. 52 steps are seven such rounds, then 1.5, 13.5 and 11.5.
"""

from datetime import date

import numpy as np
import pytest

from packwise.demand import History
from packwise.ship_packs import (
    COMPONENTS,
    Box,
    Options,
    Product,
    ProvisionBands,
    Rates,
    Stores,
    recommend_pack,
)

BOTH = pytest.mark.parametrize("method", ["replay", "formula"])
STEADY = np.full((1, 364), 2.0)
FORMULA_STOCK = (7 * 52.5 + 1.5 + 13.5 + 11.5) / 52 - 1
Z_98 = 2.053749


def curve(method, units=STEADY, stores=None, rates=None, boxes=(), counted=COMPONENTS, **product):
    given = {"delivery_days": [True] * 7, "reorder_point": 3, "price": 8} | (stores or {})
    return recommend_pack(
        Product(**{"pack": 14, "unit_cost": 5, "allowed_packs": (14,)} | product),
        History(date(2024, 1, 1), units),
        stores=Stores(**given),
        rates=Rates(**rates or {}),
        options=Options(method=method, components=frozenset(counted)),
        boxes=boxes,
    ).curve


def cost(component, method, **case):
    return curve(method, **case).costs[component][0]


@BOTH
def test_picking_is_paid_per_pack_at_each_dcs_rate(method):
    assert cost("picking", method) == pytest.approx(52 * 0.20)
    two_dcs = {"stores": {"dc": [0, 1, 1]}, "rates": {"picking_cost": [0.1, 0.3]}}
    found = cost("picking", method, units=STEADY.repeat(3, axis=0), **two_dcs)
    assert found == pytest.approx(52 * (0.1 + 2 * 0.3))


@BOTH
def test_processing_is_paid_per_pack_repacked_or_case_opened(method):
    assert cost("processing", method) == 0
    assert cost("processing", method, repacked=True) == pytest.approx(52 * 0.08)
    assert cost("processing", method, case_pack=56) == pytest.approx(13 * 0.08)


@BOTH
def test_flows_that_skip_the_dc_skip_its_costs(method):
    direct = curve(method, flow="direct", repacked=True, supplier_lead_days=1).costs
    assert [direct[name][0] for name in ("picking", "processing", "dc_safety_stock")] == [0, 0, 0]
    crossing = curve(method, flow="cross_dock", supplier_lead_days=1).costs
    assert (crossing["picking"][0], crossing["dc_safety_stock"][0]) == pytest.approx((10.4, 0))


def test_dc_safety_stock_by_replay_measures_the_orders():
    # One day in seven brings an order of 14: a variance of 196/7 − 2² = 24.
    found = cost("dc_safety_stock", "replay", supplier_lead_days=1)
    assert found == pytest.approx(Z_98 * 24**0.5 * 5 * 0.15)
    assert cost("dc_safety_stock", "replay", supplier_lead_days=7) == 0


def test_dc_safety_stock_by_formula_adds_demand_variance_and_lumpiness():
    # Weeks of 7 and 21 in turn have a variance of 49; the lead time is two weeks.
    units = np.tile([1.0] * 7 + [3.0] * 7, 26)[None]
    found = cost("dc_safety_stock", "formula", units=units, supplier_lead_days=14)
    assert found == pytest.approx(Z_98 * (2 * 49 + 14**2 / 6) ** 0.5 * 5 * 0.15)


@BOTH
def test_transport_takes_the_box_that_puts_most_packs_on_a_pallet(method):
    boxes = [
        Box(name="too weak", boxes_per_pallet=200, max_weight_kg=6, volume_litres=99),
        Box(name="too small", boxes_per_pallet=100, max_weight_kg=99, volume_litres=13),
        Box(name="large", boxes_per_pallet=20),
        Box(name="snug", boxes_per_pallet=40, max_weight_kg=7, volume_litres=14),
    ]
    unit = {"unit_weight_kg": 0.5, "unit_volume_litres": 1}
    found = curve(method, boxes=boxes, standard_box=True, **unit)
    assert (found.boxes, found.costs["transport"][0]) == (("snug",), pytest.approx(52 / 40 * 12))
    assert cost("transport", method, boxes=boxes, **unit) == 0


def test_a_pack_that_no_box_holds_fills_several():
    box = Box(name="crate", boxes_per_pallet=40, max_weight_kg=5)
    found = cost("transport", "replay", boxes=[box], standard_box=True, unit_weight_kg=1)
    assert found == pytest.approx(52 * 3 / 40 * 12)


@pytest.mark.parametrize(("method", "stock"), [("replay", 8), ("formula", FORMULA_STOCK)])
def test_store_inventory_is_the_mean_stock_at_cost(method, stock):
    assert cost("store_inventory", method) == pytest.approx(stock * 5 * 0.20)


def test_extra_handling_by_replay_counts_what_does_not_fit():
    assert cost("extra_handling", "replay", stores={"shelf_capacity": 10}) == pytest.approx(
        52 * (16 - 10) * 0.02
    )


def test_extra_handling_by_formula_counts_what_does_not_fit():
    # A delivery lands on 3 − 2 units, or on none in the 8 steps that start from 1.5.
    found = cost("extra_handling", "formula", stores={"shelf_capacity": 10})
    assert found == pytest.approx((44 * 5 + 8 * 4) * 0.02)


@BOTH
def test_extra_handling_never_exceeds_the_delivery(method):
    assert cost("extra_handling", method, stores={"shelf_capacity": 0}) == pytest.approx(728 * 0.02)


# With 4 selling days and a reorder point of 0, each pack sells 8 units and the other 6 expire.
# The replay opens with 7, loses one sale on the fourth day, and then gets 90 deliveries.
FRESH = {"shelf_life_days": 5, "removal_days": 1, "stores": {"reorder_point": 0}}


@pytest.mark.parametrize(("method", "expired"), [("replay", 90 * 6), ("formula", 52 * 6)])
def test_spoilage_is_expired_units_at_cost_and_they_are_picked_too(method, expired):
    found = curve(method, **FRESH).costs
    assert found["spoilage"][0] == pytest.approx(expired * 5)
    sold = 727 if method == "replay" else 728
    assert found["picking"][0] == pytest.approx((sold + expired) / 14 * 0.20)


@pytest.mark.parametrize(("method", "marked"), [("replay", 3 + 90 * 4), ("formula", 52 * 4)])
def test_markdown_is_on_the_last_days_sales_at_the_stores_price(method, marked):
    # Three days before expiry leaves two days at full price and two marked down.
    found = cost("markdown", method, markdown_days=3, markdown_rate=0.25, **FRESH)
    assert found == pytest.approx(marked * 8 * 0.25)
    assert cost("markdown", method, markdown_days=1, **FRESH) == 0


@pytest.mark.parametrize(
    ("dead", "slow", "low", "rate"),
    [(91, 92, 93, 0.9), (90, 91, 92, 0.6), (89, 90, 92, 0.25), (89, 90, 91, 0)],
)
def test_provision_follows_the_bands_to_their_edges(dead, slow, low, rate):
    # The stock of 8 turns 728 ÷ 8 = 91 times.
    bands = {"provision": ProvisionBands(dead_turns=dead, slow_turns=slow, low_turns=low)}
    assert cost("provision", "replay", rates=bands) == pytest.approx(rate * 5 * 8)
    assert cost("provision", "replay", rates=bands, shelf_life_days=999) == 0


def test_provision_counts_the_dcs_safety_and_cycle_stock():
    bands = {"provision": ProvisionBands(low_turns=1000)}
    stock = FORMULA_STOCK + Z_98 * (14**2 / 6) ** 0.5 + 2 * 10 / 2
    found = cost("provision", "formula", rates=bands, supplier_review_days=10)
    assert found == pytest.approx(0.25 * 5 * stock)


@BOTH
def test_ordering_is_paid_per_order(method):
    assert cost("ordering", method, rates={"order_cost": 1.5}) == pytest.approx(52 * 1.5)


def test_lost_sales_by_replay_cost_their_margin_and_lower_the_fill_rate():
    found = curve("replay", **FRESH)
    assert found.costs["lost_sales"][0] == pytest.approx(8 - 5)
    assert found.fill_rate[0] == pytest.approx(727 / 728)


def test_lost_sales_by_formula_are_what_the_position_cannot_cover():
    # One pack of 10 a week against demand for 14.
    weekly = {"reorder_point": 0, "delivery_days": [True] + [False] * 6}
    found = curve("formula", stores=weekly, pack=10, allowed_packs=(10,))
    assert found.costs["lost_sales"][0] == pytest.approx(52 * 4 * (8 - 5))
    assert found.fill_rate[0] == pytest.approx(10 / 14)


@BOTH
def test_only_the_chosen_components_count(method):
    assert curve(method, counted=["picking"]).total[0] == pytest.approx(10.4)
