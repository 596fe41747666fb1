"""Goods as shops sell them, and doubtful data. Each case has a sound SKU, CONTROL, to go by."""

import pytest

from app.database import reading
from app.runs.results import Results
from app.studies.applying import apply_levels
from tests.support.cases import CASES, load_case
from tests.support.data import load, run_study, stored

pytestmark = pytest.mark.usefixtures("home")
QUICK_FRESH = {"replications": 2, "sweeps": [], "dc_days": [1], "store_days": [2]}


def column(run, table, name):
    return {row["sku"]: row[name] for row in run.tables[table]}


def doubts(run):
    return {(row["sku"], row["check"]) for row in run.tables["doubts"]}


def said(run):
    return " ".join(run.job.warnings)


def test_direct_and_cross_docked_goods_wait_for_their_supplier():
    load_case("goods/direct-lead-time")
    run = run_study("reorder-points")
    assert column(run, "policies", "risk_days") == {"CONTROL": 1, "DIRECT": 14, "XDOCK": 15}
    assert column(run, "policies", "reorder_point")["DIRECT"] > 14 * 9
    assert column(run, "orders", "order_date") == {"DIRECT": "2026-12-20", "XDOCK": "2026-12-20"}
    assert column(run, "orders", "delivery_date") == {"DIRECT": "2027-01-03", "XDOCK": "2027-01-04"}


def test_an_order_lasts_the_suppliers_cycle_or_the_stores():
    load_case("goods/fortnightly")
    points = column(run_study("reorder-points"), "policies", "reorder_point")
    assert points["CONTROL"] < 110 < 150 <= points["FORTNIGHT"]
    load("stores", (CASES / "goods/fortnightly/stores_2.csv").read_bytes())
    run = run_study("reorder-points")
    assert set(column(run, "policies", "reorder_point").values()) == {points["FORTNIGHT"]}
    assert set(column(run, "orders", "delivery_date").values()) == {"2026-12-23"}


def test_kilograms_and_grams_give_one_answer():
    load_case("goods/by-weight")
    assert "Try a unit_step of 0.1" in said(run_study("reorder-points"))
    load("skus", "sku,unit_step\nKG,0.1\n")
    levels, packs = run_study("reorder-points"), run_study("ship-packs")
    lots = run_study("two-echelon", simulate=False)
    for table, name in (
        *(("policies", name) for name in ("reorder_point", "order_quantity", "order_up_to")),
        ("orders", "units"),
    ):
        found = column(levels, table, name)
        assert found["KG"] == pytest.approx(found["CONTROL"] / 10), name
    # Each SKU's weeks are spread over their days by a draw of its own.
    waste = column(packs, "recommendations", "current_spoilage")
    assert waste["KG"] == pytest.approx(waste["CONTROL"], rel=0.15)
    value, points = column(lots, "skus", "stock_value"), column(lots, "policies", "reorder_point")
    assert (value["KG"], points["KG"]) == pytest.approx((value["CONTROL"], points["CONTROL"] / 10))
    assert not doubts(levels)
    with reading() as session:
        apply_levels(Results(session, lots.job))
    levels = {sku: float(level) for sku, level in stored("listings", "sku", "order_up_to")}
    assert levels["KG"] == pytest.approx(levels["CONTROL"] / 10)


def test_sets_stay_whole():
    load_case("goods/sold-in-sets")
    assert doubts(run_study("transfers", trip_cost=5)) == {("FOURS", "step")}
    load("skus", "sku,unit_step\nFOURS,4\n")
    moved, levels = run_study("transfers", trip_cost=5), run_study("reorder-points")
    amounts = {
        "transfers": [row["units"] for row in moved.tables["transfers"] if row["sku"] == "FOURS"],
        "orders": [row["units"] for row in levels.tables["orders"] if row["sku"] == "FOURS"],
        "points": [column(levels, "policies", "reorder_point")["FOURS"]],
        "packs": [row["pack"] for row in run_study().tables["curves"] if row["sku"] == "FOURS"],
    }
    for name, found in amounts.items():
        assert {units % 4 for units in found} == {0}, name
    assert moved.summary["units"] == sum(column(moved, "transfers", "units").values())


def test_a_multipack_takes_from_the_stock_of_its_singles():
    load_case("goods/sold-as-multipack")
    run = run_study("reorder-points")
    assert column(run, "policies", "daily_units") == pytest.approx({"CAN": 26, "CONTROL": 26})
    assert column(run, "orders", "units") == {"CAN": 24, "CONTROL": 24}
    assert column(run, "skipped", "reason")["SIXPACK"].startswith("Made up from CAN")
    alone = run_study(skus=["CAN"])
    assert column(alone, "recommendations", "yearly_units") == {"CAN": 26 * 364}


def test_a_bundle_of_bundles_reaches_a_component_with_no_sales_of_its_own():
    load_case("goods/sold-as-multipack")
    load("skus", "sku,unit_cost,pack\nLID,0.1,100\n")
    load("bundles", "sku,component,units\nCAN,LID,2\n")
    rates = column(run_study("reorder-points"), "policies", "daily_units")
    assert rates == pytest.approx({"CONTROL": 26, "LID": 52})


@pytest.mark.parametrize("study", ["reorder-points", "ship-packs", "two-echelon", "fresh"])
def test_services_are_left_out(study):
    load_case("goods/non-stock")
    settings = {"fresh": QUICK_FRESH | {"skus": ["DELIVERY", "GIFTCARD"]}}.get(study, {})
    reasons = column(run_study(study, **settings), "skipped", "reason")
    assert reasons == {"DELIVERY": "Not a stock item", "GIFTCARD": "Not a stock item"}


def test_margins_are_before_tax():
    load_case("goods/price-with-tax")
    gains = column(run_study("transfers", trip_cost=5), "transfers", "expected_gain")
    assert gains["TAXED"] == pytest.approx(gains["CONTROL"])
    load("skus", "sku,tax_rate\nTAXED,\n")
    by_the_chains = run_study("transfers", trip_cost=5, tax_rate=0.2)
    assert column(by_the_chains, "transfers", "expected_gain") == pytest.approx(gains)


@pytest.mark.parametrize("study", ["transfers", "ship-packs", "two-echelon"])
def test_a_cost_of_zero_is_unknown(study):
    load_case("goods/zero-cost")
    run = run_study(study, **({"trip_cost": 50} if study == "transfers" else {}))
    reasons = column(run, "skipped", "reason")
    assert reasons["ZERO"] == reasons["BLANK"]
    assert (doubts(run), run.tables.get("transfers", [])) == ({("ZERO", "no_cost")}, [])


def test_levels_that_cannot_be_meant_are_named_and_not_obeyed():
    load_case("goods/zero-levels")
    run, odd = run_study(), {(sku, "levels") for sku in ("ZEROLEVELS", "ZEROSHELF", "SWAPPED")}
    for name in ("recommended_pack", "current_cost", "current_fill_rate"):
        assert len(set(column(run, "recommendations", name).values())) == 1, name
    assert doubts(run) == odd <= doubts(run_study("data-checks"))
    assert "SWAPPED: The reorder point is above the order-up-to level" in said(run)


@pytest.mark.parametrize(
    ("case", "causes"),
    [
        ("cost-above-price", {"PERCASE": "that of a case"}),
        (
            "inner-misfit",
            {
                "MISFIT": "out of date",
                "SWAPPED": "swapped",
                "INNERS": "count packs",
                "TIHI": "count cases",
            },
        ),
    ],
)
def test_a_doubtful_sku_makes_up_no_saving(case, causes):
    load_case(f"goods/{case}")
    run, check = run_study(), run_study("data-checks")
    assert {"CONTROL": run.summary["total_saving"]} == column(run, "recommendations", "saving")
    reasons = column(run, "skipped", "reason")
    assert [sku for sku, cause in causes.items() if cause not in reasons[sku]] == []
    assert all(sku in said(run) for sku in causes)
    assert doubts(run) == {each for each in doubts(check) if each[1] in ("price", "packs")}


def test_negative_stock_is_a_doubt_of_the_check_and_of_runs_that_read_it():
    load_case("goods/price-with-tax")
    load("stock", "sku,store,on_hand\nTAXED,B,-3\n")
    assert ("TAXED", "negative_stock") in doubts(run_study("data-checks"))
    assert "TAXED: Its stock is below zero in store B" in said(run_study("reorder-points"))


def test_fresh_stock_takes_the_goods_and_the_doubts():
    load_case("goods/by-weight")
    load("skus", "sku,unit_step,price,tax_rate\nKG,0.1,54,20%\nCONTROL,,2,\n")
    run = run_study("fresh", skus=["KG", "CONTROL"], **QUICK_FRESH)
    assert column(run, "recommendations", "lost_sale_cost") == {"KG": 45 - 30}
    assert "cost is above its price" in column(run, "skipped", "reason")["CONTROL"]
