import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from app.base.actor import acting_as, current_actor
from app.cli import cli
from app.database import reading
from app.runs.results import Results
from app.runs.slices import open_results
from app.runs.submitting import prepare_run
from app.studies.applying import apply_levels
from packwise.base.errors import InvalidInputError
from packwise.studies.reorder_points import planning
from tests.packwise.reorder_points import published
from tests.support.data import MONDAY, load, load_small_chain, run_study, steady_sales, stored
from tests.support.needs import shared_data

VIEWS = ("result", "orders", "stores", "subcategories", "items")


def run(**settings):
    return run_study("reorder-points", **settings)


def by_item(finished, table="policies", *columns):
    rows = {(row["sku"], row["store"]): row for row in finished.tables[table]}
    return {key: [row[name] for name in columns] for key, row in rows.items()} if columns else rows


def sales_file(units, step=1):
    """`units` maps a SKU and a store to its figures, one every `step` days."""
    lines = (
        f"{sku},{store},{MONDAY + timedelta(step * at)},{figure}\n"
        for (sku, store), figures in units.items()
        for at, figure in enumerate(figures)
    )
    return "sku,store,date,units\n" + "".join(lines)


def load_tins():
    """With plain means, A and B reorder at 9 and 15 in S1, and A at 6 in S2."""
    load(
        "skus",
        "sku,subcategory,pack\nA,Tins,10\nB,Tins,20\nNEW,Tins,4\nRARE,Tins,1\nSOON,Tins,1\n"
        "GONE,Tins,1\nLONE,,1\nODD,Toys,1\n",
    )
    load("listings", "sku,store,first_shipment\nA,S1,30\nB,S1,50\nA,S2,20\nNEW,S1,\nNEW,S2,\n")
    units = {
        ("A", "S1"): [2] * 140,
        ("B", "S1"): [4] * 140,
        ("A", "S2"): [1] * 140,
        ("RARE", "S1"): [0] * 9 + [1],
        ("LONE", "S1"): [0] * 139 + [1],
        ("GONE", "S3"): [3] * 70,
    }
    load("sales", sales_file(units))


def test_castros_example_from_the_command_line(home):
    lines = [
        f"STUD,S1,{published.START + timedelta(day)},T{day}-{number},{units}\n"
        for day in range(86)
        for number, units in enumerate(published.tickets(day))
    ]
    load("sales", "sku,store,date,ticket,units\n" + "".join(lines))
    load("listings", "sku,store,first_shipment,min_display\nSTUD,S1,14,2\n")
    settings = published.SETTINGS | {"start": published.START, "end": published.END, "detail": True}
    arguments = [f"--set={name}={str(value).lower()}" for name, value in settings.items()]
    printed = CliRunner().invoke(cli, ["run", "reorder-points", "--json", *arguments]).stdout
    tables = json.loads(printed)["tables"]

    risk = [100 * row["stockout_probability"] for row in tables["risk"][:8]]
    assert risk == pytest.approx(published.RISK_PERCENT, abs=0.02)
    tried = [row for row in tables["quantities"] if 2 <= row["order_quantity"] <= 9]
    assert [round(row["average_stock"], 2) for row in tried] == published.AVERAGE_STOCK
    assert [row["orders"] for row in tried] == published.ORDERS
    assert [row["stockout_days"] for row in tried] == published.STOCKOUT_DAYS
    assert [(row["reorder_point"], row["order_quantity"]) for row in tables["policies"]] == [(6, 6)]


def test_new_items_borrow_from_their_subcategory_in_the_store_or_say_why_not(any_home):
    load_tins()
    load("skus", "sku,subcategory\nGONE,Jars\n")
    found = run(variance="larger", skus=["A", "NEW", "RARE", "SOON", "LONE", "ODD", "TYPO"])
    levels = by_item(
        found, "policies", "basis", "reorder_point", "order_quantity", "first_shipment"
    )
    assert levels == {
        ("A", "S1"): ["own_sales", 9, 10, None],
        ("A", "S2"): ["own_sales", 6, 10, None],
        ("NEW", "S1"): ["subcategory", 12, 16, 40],
        ("NEW", "S2"): ["subcategory", 6, 12, 20],
        ("RARE", "S1"): ["subcategory", 1, 1, None],
        ("SOON", "S1"): ["subcategory", 12, 15, 40],
        ("SOON", "S2"): ["subcategory", 6, 10, 20],
    }
    assert by_item(found, "skipped", "reason") == {
        ("LONE", "S1"): ["Too few sales, and no subcategory"],
        ("ODD", None): ["No sales, and nothing to borrow from in its subcategory"],
        ("TYPO", None): ["Not in the catalogue"],
    }


def test_first_shipments_take_at_most_their_share_of_the_buy(home):
    load_tins()
    load("stock", "sku,store,on_hand\nNEW,S1,0\n")
    found = run(variance="larger", skus="NEW", buys="NEW, 60")
    assert by_item(found, "policies", "first_shipment", "warnings") == {
        ("NEW", "S1"): [24, ["cut_to_buy"]],
        ("NEW", "S2"): [12, ["cut_to_buy"]],
    }
    assert by_item(found, "orders", "units") == {("NEW", "S1"): [24]}


def test_an_item_that_stopped_is_skipped_but_stays_in_the_test(home):
    load_tins()
    found = run(skus="GONE")
    assert by_item(found, "skipped", "reason") == {("GONE", "S3"): ["Stopped selling"]}
    assert found.summary["items_tested"] == 1
    assert run(skus="GONE", weeks=4).tables["skipped"][0]["reason"] == "Stopped selling"


def test_todays_orders_are_dated_by_each_stores_deliveries(home):
    load_tins()
    load("stores", "store,delivery_days,lead_days\nS2,Fri,2\n")
    load("stock", "sku,store,on_hand,in_transit\nA,S1,9,\nB,S1,3,20\nA,S2,2,0\nRARE,S1,2,0\n")
    # Sales end on Sunday 19 May. By the source's timing S2 waits nine days, and reorders at 17.
    assert by_item(run(variance="larger"), "orders", "units", "order_date", "delivery_date") == {
        ("A", "S1"): [10, "2024-05-20", "2024-05-22"],
        ("A", "S2"): [20, "2024-05-21", "2024-05-24"],
    }


def test_typed_periods_apply_to_their_subcategory(home):
    load("skus", 'sku,subcategory\nA,"Tins, large"\nB,Toys\n')
    load("sales", sales_file({(sku, "S1"): [2] * 42 + [9] * 14 for sku in "AB"}))
    found = run(
        variance="larger",
        sale_periods=["2024-02-12 to 2024-02-25, Tins, large"],
        multipliers=["2024-02-26 to 2024-03-31, 3", "2024-02-26 to 2024-03-31, 1.5, Tins, large"],
    )
    rates = by_item(found, "policies", "daily_units")
    assert rates == {("A", "S1"): [2 * 1.5], ("B", "S1"): [3.75 * 3]}


def test_last_years_peak_in_the_subcategory_raises_this_years_levels(home):
    load("skus", "sku,subcategory\nOLD,Festive\nNOW,Festive\nLONE,\n")
    peak = [100] * 140 + [400] * 14 + [100] * 210
    this_year = [0] * 364 + [10] * 140
    units = {("OLD", "S1"): peak, ("NOW", "S1"): this_year, ("LONE", "S1"): this_year}
    load("sales", sales_file(units))
    found = run(skus=["NOW", "LONE"], weeks=20, multipliers_from_last_year=True).by_sku("policies")
    assert found["NOW"]["daily_units"] == pytest.approx(10 * 2820 / 720)
    assert found["LONE"]["daily_units"] == pytest.approx(10)
    assert "no_last_year" in found["LONE"]["assumptions"]


@pytest.mark.parametrize("step", [1, 7], ids=["daily", "weekly"])
def test_later_sales_change_no_earlier_decision_on_fractional_sales(home, step):
    def decisions(until):
        found = run(weeks=30, multipliers_from_last_year=True)
        days = [row for row in found.tables["daily_stock"] if row["date"] < until]
        return found.tables["policies"], days

    load("skus", "sku,subcategory\nA,Cheese\n")
    random, change = np.random.default_rng(1), MONDAY + timedelta(7 * 80)
    units = random.gamma(2, step, (2, 7 * 86 // step)).round(2)
    load("sales", sales_file({("A", "S1"): units[0], ("A", "S2"): units[1]}, step))
    levels, days = decisions(change.isoformat())

    units[:, 7 * 80 // step :] *= 4
    load("sales", sales_file({("A", "S1"): units[0], ("A", "S2"): units[1]}, step))
    new_levels, new_days = decisions(change.isoformat())
    assert (len(days), new_days) == (2 * 7 * 7, days)
    if step == 1:
        earlier = run(weeks=24, end=change - timedelta(1)).tables["policies"]
        assert max(row["daily_units"] for row in earlier) < 3
    assert new_levels[0]["reorder_point"] > levels[0]["reorder_point"]
    assert ("weekly_sales" in levels[0]["assumptions"]) == (step == 7)


def test_the_result_is_the_same_however_it_is_split_and_its_totals_add_up(home, monkeypatch):
    load_tins()
    whole = run()
    monkeypatch.setattr(planning, "_SKUS_A_PART", 1)
    assert run().tables == whole.tables
    for table in ("comparison", "by_store", "by_subcategory"):
        for name in ("orders", "ideal_orders", "average_stock", "history_ideal_stockout_days"):
            total = sum(row[name] or 0 for row in whole.tables[table])
            assert total == pytest.approx(whole.summary[name])


def test_a_departments_share_of_a_wider_run_equals_a_run_of_its_own(home):
    load_small_chain()
    load("stock", "sku,store,on_hand\nSOAP,S1,0\nMILK,S1,0\n")
    wider, own = run(), run(department="Home")
    with acting_as(replace(current_actor(), departments=("Home",))), reading() as session:
        share = open_results(session, wider.job)
        assert share.summary == own.summary != wider.summary
        assert list(share.rows("by_store")) == own.tables["by_store"]


def test_applied_levels_bind_a_later_run_only_under_the_old_defaults(home):
    def soap_stock_cost(**settings):
        (row,) = run_study(skus="SOAP", **settings).tables["recommendations"]
        return row["current_store_inventory"]

    load_small_chain()
    load("skus", "sku,subcategory\nSOAP,Bath\nSOON,Bath\n")
    load("stores", "store,delivery_days\nS1,7\nS2,7\n")
    found = run(skus=["SOAP", "SOON"], variance="larger", max_cover_days=2, lead_days=9)
    by_default_rule = soap_stock_cost()
    with reading() as session:
        assert apply_levels(Results(session, found.job)).rows == 2
    # Poisson demand of 30 over the wait needs 43. Six units, in packs of two, reach 48 from there.
    assert stored("listings", "sku", "reorder_point", "order_up_to") == [("SOAP", "43", "48")] * 2
    # Next-day deliveries then leave two stores closing at 43 and 46 in turn.
    assert soap_stock_cost(defaults="0.1.0") == pytest.approx(2 * 44.5 * 0.5 * 0.2, rel=0.03)
    assert soap_stock_cost() == by_default_rule < 3
    load("listings", "sku,store,reorder_point\nSOAP,S1,44\nSOAP,S2,44\n")
    assert soap_stock_cost() > 8


def test_levels_that_lose_to_the_ideal_stock_rule_on_both_counts_come_with_a_warning(home):
    # A yearly mean keeps too much of what fell and too little of what rose. The rule follows both.
    fell, rose = [400] * 182 + [10] * 98, [1] * 182 + [15] * 98
    load("sales", sales_file({("FELL", "S1"): fell, ("ROSE", "S1"): rose}))
    finished = run(variance="larger", test_weeks=12, stockout_probability=0.3)
    beaten = [
        finished.summary[name] > finished.summary[f"ideal_{name}"]
        for name in ("stockout_days", "average_stock")
    ]
    assert beaten == [True, True]
    assert any("ran out less often" in warning for warning in finished.job.warnings)
    load_tins()
    assert not any("ran out less often" in warning for warning in run(skus=["B"]).job.warnings)


def test_a_bad_setting_is_refused_by_name(home):
    load("sales", steady_sales({"A": 1}, days=14))
    for field, value, cause in [
        ("stockout_probability", 0, "must be at least 0.0001"),
        ("stockout_probability", 1, "must be less than 1"),
        ("multipliers", "Tins 1.7", "is not written like"),
        ("multipliers", "2024-01-01, 0", "needs a multiplier from"),
        ("multipliers", "2024-01-01, 1,7", 'no SKU has the subcategory "7"'),
        ("sale_periods", "2024-02-30", "does not exist"),
        ("sale_periods", "2024-02-03 to 2024-02-01", "ends before it starts"),
        ("buys", "TYPO, 10", 'there is no SKU "TYPO"'),
        ("buys", ["A, 10", "A, 20"], "more than one line for A"),
        ("franchise_stores", "S9", 'there is no store "S9"'),
        ("delivery_days", "often", "neither day names"),
        ("end", "2030-01-01", "too long after the latest sale"),
        ("start", "1990-01-01", "more than 520 weeks"),
    ]:
        with pytest.raises(InvalidInputError, match=cause) as refused:
            prepare_run("reorder-points", {field: value})
        assert refused.value.faults[0].field == field


def test_a_large_run_keeps_no_detail(client, monkeypatch):
    load_tins()
    monkeypatch.setattr(planning, "_SMALL_RUN", 1)
    found = run()
    assert found.tables["risk"] == found.tables["quantities"] == found.tables["daily_stock"] == []
    page = client.get(f"/runs/{found.job.id}/item?sku=A&store=S1").text
    assert "Run this SKU alone" in page
    assert "Reorder at" in page


def test_every_page_opens_whatever_could_be_fitted_or_tested(client):
    load_tins()
    for settings in (
        {"skus": ["A", "NEW", "GONE"]},
        {"skus": "B", "start": "2024-05-12"},
        {"skus": "NEW"},
        {"skus": "ODD"},
    ):
        found = run(**settings)
        stores = dict([*by_item(found), *by_item(found, "comparison")])
        for page in (
            *VIEWS,
            "workbook",
            *(f"item?sku={sku}&store={stores[sku]}" for sku in stores),
        ):
            assert client.get(f"/runs/{found.job.id}/{page}").status_code == 200, (settings, page)
    assert client.get(f"/runs/{found.job.id}/item?sku=A&store=S9").status_code == 404


@pytest.mark.parametrize("defaults", [None, "0.1.0"])
def test_m5_keeps_its_promise_and_beats_the_ideal_stock_rule_in_single_units(home, defaults):
    load("sales", shared_data("m5/sales.csv.gz").read_bytes())
    found = run(weeks=104, test_weeks=52, defaults=defaults).summary
    assert found["achieved_risk"] <= 0.015
    assert found["orders"] <= found["ideal_orders"] / 2 or not defaults
    assert found["average_stock"] <= found["ideal_average_stock"]
    assert found["stockout_days"] <= found["ideal_stockout_days"]
