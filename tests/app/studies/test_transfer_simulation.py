"""The transfer simulation, from the tables to the pages."""

import pytest

from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from packwise.studies.transfers import scenarios
from tests.support.data import load, run_study, steady_sales
from tests.support.needs import shared_data

STUDY = "transfer-simulation"
ONE_RULE = {"detections": ["base"], "rankings": ["largest"]}


def load_chain():
    """Both stores sell 2 a day. A is always full, and B orders only 6 a week when empty."""
    load("skus", "sku,unit_cost,price\nCOAT,40,100\n")
    load("sales", steady_sales({"COAT": 2}, "AB", 35))
    load("listings", "sku,store,reorder_point,order_up_to\nCOAT,A,99,100\nCOAT,B,0,6\n")
    load("lanes", "from_store,to_store,cost,lead_days\nA,B,20,0\n")


def test_every_rule_pair_and_the_optimiser_are_ranked_against_no_transfers(any_home):
    load_chain()
    run = run_study(STUDY, weeks=4, store_holding_rate=0, defaults="0.1.0")
    found = {(row["detection"], row["ranking"]): row for row in run.tables["scenarios"]}
    assert len(found) == len(run.tables["scenarios"]) == 50
    # B opens with 6, and gets 6 on each of the last three Tuesdays.
    control = found["none", None]
    assert (control["lost_sales"], control["net_gain"], control["trips"]) == (56 - 24, 0, 0)
    for row in found.values():
        recovered = control["lost_sales"] - row["lost_sales"]
        assert row["net_gain"] == pytest.approx(60 * recovered - 20 * row["trips"])
    gains = [row["net_gain"] for row in found.values()]
    assert gains == sorted(gains, reverse=True)
    assert gains[0] == run.summary["best_net_gain"] > 0
    assert run.job.warnings == []


def test_every_method_pays_for_handling(home):
    load_chain()
    run = run_study(STUDY, weeks=4, store_holding_rate=0, handling_cost_per_unit=3, **ONE_RULE)
    rows = run.tables["scenarios"]
    assert {row["detection"] for row in rows if row["units_moved"]} == {"optimizer", "base"}
    for row in rows:
        assert row["transfer_cost"] == 20 * row["trips"] + 3 * row["units_moved"]
        assert row["net_gain"] == pytest.approx(row["margin_recovered"] - row["transfer_cost"])


def test_a_sweep_has_a_control_for_each_way_of_ordering_however_it_is_split(home, monkeypatch):
    load_chain()
    ordering, transfers = ["delivery days", "mon every 2 weeks"], ["daily", "Thu"]
    sweep = {"replenishment_review": ordering, "transfer_review": transfers, "alpha": [0, 1]}
    run = run_study(STUDY, weeks=2, **ONE_RULE, **sweep)
    rows = run.tables["scenarios"]
    assert len(rows) == 2 * (1 + 2 * (1 + 2))
    controls = [row["replenishment_review"] for row in rows if row["detection"] == "none"]
    assert controls == ["Delivery days", "Mon every 2 weeks"]
    assert {row["trips"] for row in rows if row["alpha"] == 0} == {0}
    monkeypatch.setattr(scenarios, "_SECONDS_A_PART", 2)
    split = run_study(STUDY, weeks=2, **ONE_RULE, **sweep)
    assert (split.tables, split.summary) == (run.tables, run.summary)


def test_ample_opening_stock_leaves_nothing_to_gain_and_negative_stock_is_reported(home):
    load_chain()
    load("stock", "sku,store,on_hand\nCOAT,A,999\nCOAT,B,999\n")
    run = run_study(STUDY, opening_stock="stock", **ONE_RULE)
    assert run.job.headline.startswith("Make no transfers")
    assert {row["trips"] for row in run.tables["scenarios"]} == {0}
    assert "The replay starts on 8 Jan 2024" in run.job.warnings[0]
    load("stock", "sku,store,on_hand\nCOAT,A,-1\n")
    assert run_study(STUDY, opening_stock="stock", **ONE_RULE).summary["negative_stock_rows"] == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"transfer_review": "Mon every 9 weeks"}, "transfer_review: .*every 1 to 4 weeks"),
        ({"transfer_review": "Delivery days"}, "is not like Daily"),
        ({"replenishment_review": []}, "from 1 to 12"),
        ({"alpha": [0.5, 2]}, "at most 1"),
        ({"lower_service_level": 0.999}, "not be above the upper"),
        ({"end": "2024-01-05"}, "leaves none to replay"),
        ({"opening_stock": "stock"}, "Import the stock table"),
    ],
)
def test_bad_settings_are_refused(home, settings, message):
    load_chain()
    with pytest.raises(InvalidInputError, match=message):
        prepare_run(STUDY, settings)


def test_a_run_too_large_to_finish_is_refused(home):
    load_chain()
    load("skus", "sku\n" + "".join(f"K{n}\n" for n in range(1000)))
    load("stores", "store\n" + "".join(f"S{n}\n" for n in range(300)))
    with pytest.raises(InvalidInputError, match="too many for one simulation"):
        prepare_run(STUDY, {})


def test_pages(client):
    load_chain()
    load("skus", "sku,unit_cost,price\nNEW,1,2\n")
    sweep = {"replenishment_review": ["Mon", "Daily"], "alpha": [0.5, 1]}
    base = f"/runs/{run_study(STUDY, weeks=2, **ONE_RULE, **sweep).job.id}"
    assert "Best rule at 100%" in client.get(base).text
    assert "Stores order on: Daily." in client.get(f"{base}?replenishment_review=Daily").text
    pages = [client.get(f"{base}/scenario?number={number}") for number in range(10)]
    assert [page.status_code for page in pages] == [404, *[200] * 8, 404]
    adopted = "detection=base&amp;ranking=largest&amp;alpha=100"
    assert sum(adopted in page.text for page in pages) == 2
    nothing = client.get(f"/runs/{run_study(STUDY, skus=['NEW'], **ONE_RULE).job.id}")
    assert "No SKU could be replayed" in nothing.text


def test_on_real_sales_with_a_flat_trip_cost_the_optimiser_pays(home):
    for table, name in (("skus", "skus.csv"), ("sales", "sales.csv.gz")):
        load(table, (shared_data("m5") / name).read_bytes())
    run = run_study(STUDY, trip_cost=2, weeks=13, transfer_review="Sat", **ONE_RULE)
    assert run.summary["best_detection"] == "optimizer"
