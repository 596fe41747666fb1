import io
import json

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from packwise.costs.parameters import CostParameters
from packwise.studies.fresh.settings import SWEEPS, FreshSettings
from tests.support.data import load, load_small_chain, run_study, steady_sales
from tests.support.needs import ROOT
from tests.support.servers import connect

PUBLISHED = ROOT / "tests" / "packwise" / "fresh"
QUICK = {"days": 70, "replications": 3, "dc_days": [0, 1, 2], "store_days": [1, 2, 3], "sweeps": []}


def fresh(**settings):
    return run_study("fresh", **QUICK | settings)


def load_family():
    load(
        "skus",
        "sku,name,category,unit_cost,price,pack,shelf_life_days,removal_days,supplier_lead_days,"
        "supplier_review_days,flow\n"
        "A,<b>Rocket</b>,Salad,2,3.5,4,8,1,2,1,cross_dock\nB,Cress,Salad,1,,,10,,,2,\n"
        "C,Oil,Salad,1,2,6,400,,,,\nD,Bowl,Salad,1,2,6,,,,,\nE,Kale,Salad,,2,6,5,,,,\n"
        "F,Chard,Salad,1,2,6,5,,,,\nG,Sorrel,Salad,1,2,6,5,,,,\nH,Mint,Salad,1,2,6,2,2,,,\n",
    )
    load("dcs", "dc,dc_holding_rate\nN,0.73\n")
    load("stores", "store,dc,delivery_days\nS1,N,3\nS2,,7\n")
    load("sales", steady_sales({"A": 10, "B": 6, "E": 5, "H": 5}, days=56))
    load("sales", steady_sales({"G": 5}, days=20))


def test_the_published_case_is_reproduced_on_an_empty_home(home):
    run = run_study("fresh", **json.loads((PUBLISHED / "fresh_scenario.json").read_text()))
    covers = ["dc_days", "store_days"]
    published = pd.read_csv(PUBLISHED / "fresh_grid.csv").set_index(covers)
    grid = pd.DataFrame(run.tables["grid"]).set_index(covers)
    fill = pd.DataFrame(run.tables["locations"]).pivot_table("fill_rate", covers, "location")
    assert grid.index.equals(published.index)
    for ours, name, points in [
        (grid["dc_fill_rate"], "dc_fill_rate", 1.5),
        (fill["1"], "store_1_fill_rate", 1.5),
        (fill["2"], "store_2_fill_rate", 1.5),
        (grid["store_shrink_rate"], "store_shrink", 2),
    ]:
        assert (100 * ours - published[f"{name}_pct"]).abs().mean() < points
    assert grid["store_fill_rate"].equals(fill[["1", "2"]].min(axis=1))
    assert (run.summary["best_dc_days"], run.summary["best_store_days"]) == (0.5, 1.5)
    cost = grid["daily_cost"]
    assert run.summary["saving_rate"] == pytest.approx(1 - cost[0.5, 1.5] / cost[1, 2.5])
    assert run.job.warnings == []
    assert {row["sweep"] for row in run.tables["sweeps"]} == set(SWEEPS)
    # Every what-if passes through the run's own result.
    own = [row["daily_cost"] for row in run.tables["sweeps"] if row["current"]]
    assert own == pytest.approx([cost[0.5, 1.5]] * len(SWEEPS))


def test_no_setting_has_the_name_of_a_cost_parameter():
    assert not set(FreshSettings.model_fields) & set(CostParameters.model_fields)


def test_a_family_runs_from_its_own_sales_shelf_lives_and_packs(any_home, client):
    load_family()
    run = fresh(category="Salad")
    a, b = (run.by_sku("recommendations")[sku] for sku in "AB")
    # 7 selling days from the age of 3, and goods that reach the DC 2 days after the order.
    used = ("shelf_life_days", "production_days", "pack", "lost_sale_cost", "daily_units")
    assert [a[name] for name in used] == [9, 2, 4, 1.5, 20]
    assert (a["current_dc_days"], b["current_dc_days"]) == (0, 1)
    assert b["dc_review_days"] == "Mon Wed Fri Sat"
    assert {"no_price", "no_pack", "default_supplier_lead", "daily_deliveries"} < {
        *b["assumptions"]
    }
    assert {row["sku"]: row["reason"][:20] for row in run.tables["skipped"]} == {
        "C": "Keeps for more than ",
        "D": "No shelf life in the",
        "E": "No unit cost in the ",
        "F": "No sales in the peri",
        "G": "Sold in fewer than 4",
        "H": "No selling life: it ",
    }
    assert all(row["sku"] for table in run.tables.values() for row in table)
    assert run.summary["total_saving"] == pytest.approx(a["yearly_saving"] + b["yearly_saving"])
    grid = pd.DataFrame(run.tables["grid"])
    shared = grid.pivot_table("daily_cost", ["dc_days", "store_days"], "sku").sum(axis=1)
    suits = grid.pivot_table("feasible", ["dc_days", "store_days"], "sku").all(axis=1)
    assert shared[suits].idxmin() == (run.summary["best_dc_days"], run.summary["best_store_days"])
    assert fresh(skus=["A", "Z"]).tables["recommendations"] == [a]

    pages = [client.get(f"/runs/{run.job.id}{path}") for path in ("", "/sku?sku=A", "/sku?sku=C")]
    assert [page.status_code for page in pages] == [200, 200, 404]
    assert all("&lt;b&gt;Rocket" in page.text and "<b>R" not in page.text for page in pages[:2])


def test_a_buyer_sees_only_their_departments_part_of_a_family(home, site):
    load_family()
    load("skus", "sku,department\nA,Leaves\nB,Herbs\n")
    run = fresh(category="Salad")
    with connect(site, "viewer", ["Herbs"]) as buyer:
        page = buyer.get(f"/runs/{run.job.id}").text
        summary = buyer.get(f"/api/v1/runs/{run.job.id}").json()["summary"]
    assert ("Cress" in page, "Rocket" in page, "Every policy tried" in page) == (True, False, True)
    assert summary["total_saving"] == run.by_sku("recommendations")["B"]["yearly_saving"]


@pytest.mark.parametrize(("override", "north"), [({}, 0.73), ({"dc_holding_rate": 0.15}, 0.15)])
def test_holding_costs_a_365th_of_each_yearly_rate(home, override, north):
    load_family()
    run = fresh(skus="A", dc_days=[2], store_days=[2], order_cost=3, **override)
    at = [row for row in run.tables["locations"] if (row["dc_days"], row["store_days"]) == (2, 2)]
    stock = {row["location"]: row["stock"] for row in at}
    (row,) = run.tables["grid"]
    assert row["store_holding"] == pytest.approx((stock["S1"] + stock["S2"]) * 2 * 0.20 / 365)
    assert row["dc_holding"] == pytest.approx((stock["N"] * north + stock["DC"] * 0.15) * 2 / 365)
    assert 5 < row["ordering"] <= 6  # Two stores order nearly every day.


def test_when_nothing_meets_the_floor_the_nearest_policy_is_given(client):
    run = fresh(store_days=[0.25, 0.5], dc_days=[1])
    assert "No policy tried keeps every fill rate at 95%. The nearest is 1 day" in run.job.headline
    wanted = ("feasible", "best_store_days", "saving_rate", "nearest_store_days")
    assert [run.summary[name] for name in wanted] == [False, None, None, 0.5]
    assert client.get(f"/runs/{run.job.id}").status_code == 200


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"transport_days": 13}, "reach the shelf 15 days old, and their shelf life is 14 days"),
        ({"transport_days": 9, "dc_discard_age": 8}, "past the DC's discard age of 8 days"),
    ],
)
def test_a_lead_time_that_leaves_no_selling_life_gets_the_nearest_that_works(
    client, settings, cause
):
    run = fresh(**settings)
    assert cause in run.job.headline
    assert (run.summary["best_dc_days"], run.tables["grid"]) == (None, [])
    assert "no selling life" in client.get(f"/runs/{run.job.id}").text
    discard_age = settings.get("dc_discard_age", 12)
    works = fresh(transport_days=run.summary["nearest_transport_days"], dc_discard_age=discard_age)
    assert works.summary["best_store_days"] == run.summary["nearest_store_days"]


def test_the_headline_does_not_call_a_dearer_policy_a_saving(home):
    lean = fresh(current_store_days=1, current_dc_days=0, store_days=[4], dc_days=[4])
    assert "to lift every fill rate to 95%: costs €" in lean.job.headline
    good = fresh(current_store_days=2, current_dc_days=2, store_days=[4], dc_days=[4])
    assert good.job.headline.startswith("Keep 2 days at the DC and 2 days in stores")


def test_decay_comes_from_a_table_or_from_todays_shrink(home):
    ages = pd.DataFrame(fresh(decay_by_age=[0, 0, 0, 0, 0, 1]).tables["ages"])
    assert set(ages["age"][ages["store_waste"] > 0]) == {6}
    (fitted,) = fresh(observed_shrink_rate=0.06).tables["recommendations"]
    assert fitted["current_store_shrink_rate"] == pytest.approx(0.06, abs=0.001)
    assert "shrink_not_reached" in fresh(observed_shrink_rate=0.95).summary["warnings"]


def test_each_ordering_rule_is_shown_beside_the_other(home):
    plain, aware = (
        {row["choice"]: row["daily_cost"] for row in fresh(ordering_rule=rule).tables["choices"]}
        for rule in ("plain", "expiry_aware")
    )
    assert plain["best"] == aware["plain"] != aware["best"] == plain["expiry_aware"]


def test_a_what_if_can_search_again(home):
    run = fresh(sweeps="store_forecast_error", search_sweeps=True)
    by_error = {row["value"]: row["store_days"] for row in run.tables["sweeps"]}
    assert by_error[0] == 1 < by_error[0.5]


def test_the_workbook_holds_the_trace_of_the_policy_asked_for(client):
    run = fresh(trace_dc_days=0.7, trace_store_days=1.2)
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get(f"/runs/{run.job.id}/workbook").content)
    )
    _, first, *rest = book.get_sheet_by_name("Daily trace").to_python()
    # The 30 days of warm-up start on a Monday.
    assert first[1:7] == [0.7, 1.2, 1, "Wed", "Large store", "Store"]
    assert len(rest) + 1 == 70 * 3


STORE = {"store": "1", "mean": 5, "sd": 1}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dc_days": list(range(51)), "store_days": list(range(50))}, "2,550 policies"),
        ({"replications": 10_000}, "limit is 2 billion"),
        (
            {
                "trace": True,
                "days": 3650,
                "replications": 2,
                "stores": [STORE | {"store": n} for n in range(90)],
            },
            "trace: ",
        ),
        ({"stores": []}, "stores: needs at least one"),
        ({"stores": [STORE, STORE]}, '"1" is listed more than once'),
        ({"stores": [STORE | {"sd": -1}]}, "stores.0.sd: must be at least 0"),
        ({"stores": [STORE], "skus": "MILK"}, "cannot be used with chosen SKUs"),
        ({"skus": "MILK"}, "no sales yet"),
        ({"decay_growth": 0.2, "observed_shrink_rate": 0.1}, "only one of"),
        ({"decay_by_age": [0, 1], "shelf_life_days": 5}, "has 2 ages"),
        ({"decay_by_age": [0, 0.5]}, "must go at the last"),
        ({"dc_review_days": "Funday"}, "dc_review_days: is neither day names"),
        ({"store_days": []}, "store_days"),
    ],
)
def test_bad_settings_are_refused_before_the_run_is_queued(home, settings, message):
    with pytest.raises(InvalidInputError, match=message):
        prepare_run("fresh", settings)


def test_the_form_reads_rows_and_marks_the_box_at_fault(client):
    cells = ["", "", "", "North", "20", "4", "South", "lots", "3"]
    refused = client.post("/runs/new", data={"study": "fresh", "stores": cells})
    assert refused.status_code == 422
    box = refused.text.split('value="lots"')[1].split("</td>")[0]
    assert all(text in box for text in ("Mean demand, row 2", "aria-invalid", "Must be a number"))
    cells[7] = "9.5"
    run_id = client.post("/runs/new", data={"study": "fresh", "stores": cells}).url.path[6:]
    assert client.get(f"/api/v1/runs/{run_id}").json()["settings"]["stores"] == [
        {"store": "North", "mean": 20, "sd": 4},
        {"store": "South", "mean": 9.5, "sd": 3},
    ]
    assert 'value="9.5"' in client.get(f"/runs/new?like={run_id}").text


def test_a_chosen_sku_leaves_the_example_stores_out_of_the_record(home):
    load_small_chain()
    assert prepare_run("fresh", {"skus": "MILK"}).settings["stores"] == []
