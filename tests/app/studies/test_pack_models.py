"""Further models, priorities, sensitivity and the backtest, as a run gives them."""

from datetime import timedelta

import pandas as pd
import pytest

from packwise.studies.ship_packs import settings
from packwise.studies.ship_packs.priorities import classify
from tests.support.data import MONDAY, load, load_small_chain, run_study, steady_sales
from tests.support.packs import load_varied_chain, weekly_sales
from tests.support.servers import connect


@pytest.mark.parametrize("method", ["replay", "formula"])
def test_each_model_reaches_the_tables_the_pages_and_the_workbook(client, method):
    load_varied_chain()
    run = run_study(method=method, extra_handling_cost=0)
    found = run.by_sku("recommendations")
    assert {sku: found[sku]["model"] for sku in ("SUN", "PEN", "BOOK", "WATER")} == {
        "SUN": "seasonal",
        "PEN": "case_inner",
        "BOOK": "case_inner_seasonal",
        "WATER": "half_pallet",
    }
    sun, pen = found["SUN"], found["PEN"]
    assert (sun["season_start_week"], sun["season_end_week"]) == (20, 32)
    assert sun["recommended_pack"] < sun["season_pack"]
    assert sun["saving"] == pytest.approx(sun["current_cost"] - sun["recommended_cost"])
    assert pen["case_pack"] % pen["recommended_pack"] == 0
    stores = [row for row in run.tables["store_packs"] if row["sku"] == "PEN"]
    assert [(row["store"], row["gets"]) for row in stores] == [("S1", "cases"), ("S2", "inners")]
    assert stores[0]["cases_a_week"] == pytest.approx(140 / pen["case_pack"])

    for view in ("", "/priorities", "/certainty", "/workbook", "/desk?supplier=Bright"):
        assert client.get(f"/runs/{run.job.id}{view}").status_code == 200
    for sku in found:
        for view in ("sku", "desk", "brief", "request"):
            assert client.get(f"/runs/{run.job.id}/{view}?sku={sku}").status_code == 200
    assert "in weeks 20 to 32" in client.get(f"/runs/{run.job.id}/sku?sku=SUN").text
    offer = {"sku": "SUN", "pack": sun["recommended_pack"], "second_pack": sun["season_pack"]}
    appraisal = client.get(f"/api/v1/runs/{run.job.id}/desk", params=offer).json()["offer"]
    assert appraisal["net_gain"] == pytest.approx(sun["saving"])


def test_only_the_models_asked_for_are_tried(home):
    load_varied_chain()
    assert {row["model"] for row in run_study(models="single").tables["recommendations"]} == {
        "single"
    }


def test_a_new_sku_is_shown_the_pack_of_its_like_and_a_direct_one_is_warned_off_loose_units(client):
    load_varied_chain()
    run = run_study()
    found = run.by_sku("recommendations")
    assert (found["NEW"]["like_basis"], found["NEW"]["like_pack"]) == (
        "category",
        found["SUN"]["optimal_pack"],
    )
    assert found["SUN"]["like_pack"] is None
    assert "Going by its category, Sun care" in client.get(f"/runs/{run.job.id}/sku?sku=NEW").text
    assert [sku for sku, row in found.items() if "loose_units" in row["warnings"]] == ["BREAD"]


def test_class_a_reaches_80_percent_of_the_saving_and_b_95():
    classes = classify(pd.Series([50, 30, 10, 6, 4, 0]))
    assert classes["abc"].tolist() == ["A", "A", "B", "B", "C"]
    assert classes["cumulative_share"].tolist() == [0.5, 0.8, 0.9, 0.96, 1]


def test_totals_add_up_and_a_department_gets_its_own(home, site):
    load_varied_chain()
    run = run_study()
    for table in ("ranking", "suppliers", "departments"):
        total = sum(row["saving"] for row in run.tables[table])
        assert total == pytest.approx(run.summary["total_saving"])
    found = run.tables["recommendations"]
    assert run.summary["packs_up"] == sum(r["recommended_pack"] > r["current_pack"] for r in found)
    with connect(site, "viewer", ["Food"]) as buyer:
        suppliers = buyer.get(f"/api/v1/runs/{run.job.id}/tables/suppliers").json()["items"]
        assert [row["supplier"] for row in suppliers] == ["Spring"]
        assert suppliers[0]["saving"] == pytest.approx(
            sum(row["saving"] for row in found if row["department"] == "Food")
        )
        ranking = buyer.get(f"/api/v1/runs/{run.job.id}/tables/ranking").json()["items"]
        assert (ranking[0]["abc"], {row["code"] for row in ranking}) == ("A", {"WATER", "BREAD"})
        for view in ("priorities", "certainty", "desk?supplier=Spring&pack=3"):
            page = buyer.get(f"/runs/{run.job.id}/{view}")
            assert (page.status_code, "Bright" in page.text) == (200, False)
        assert buyer.get(f"/runs/{run.job.id}/desk?supplier=Bright").status_code == 404


def test_a_moved_rate_saves_what_the_same_packs_save_in_a_run_at_that_rate(home):
    load_small_chain()
    run, dearer = run_study(), run_study(picking_cost=0.3)
    cost = {(row["sku"], row["pack"]): row["total"] for row in dearer.tables["curves"]}
    expected = sum(
        cost[row["sku"], row["current_pack"]] - cost[row["sku"], row["recommended_pack"]]
        for row in run.tables["recommendations"]
    )
    savings = {(r["subject"], r["change"]): r["saving"] for r in run.tables["sensitivity_totals"]}
    assert savings["picking", 0.5] == pytest.approx(expected)
    assert {("demand", -0.2), ("demand", 0.2), ("extra_handling", 0.5)} <= set(savings)


def test_a_large_run_leaves_out_the_further_replays_unless_asked(client, monkeypatch):
    load_small_chain()
    monkeypatch.setattr(settings, "MOST_SKUS_TESTED", 2)
    large, asked = run_study(), run_study(stress_tests="always")
    assert large.by_sku("recommendations")["SOAP"]["saving_less_demand"] is None
    assert asked.by_sku("recommendations")["SOAP"]["saving_less_demand"] > 0
    assert "Run it with them" in client.get(f"/runs/{large.job.id}/certainty").text


@pytest.mark.parametrize("method", ["replay", "formula"])
def test_the_backtest_chooses_on_the_first_year_and_replays_the_second(home, method):
    load("skus", "sku,unit_cost,pack,shelf_life_days\nA,1,24,9\nLATE,1,24,\n")
    load("sales", weekly_sales({"A": [[28] * 52 + [7] * 52], "LATE": [[0] * 60 + [7] * 44]}))
    run, second = run_study(method=method), run_study(skus="A")
    cost = {row["pack"]: row["total"] for row in second.tables["curves"]}
    assert [row["method"] for row in run.tables["backtest"]] == ["replay", "formula"]
    for row, total in zip(run.tables["backtest"], run.tables["backtest_totals"], strict=True):
        first = run_study(skus="A", method=row["method"], end=MONDAY + timedelta(363))
        choice = first.by_sku("recommendations")["A"]
        assert row["promised_saving"] == pytest.approx(choice["saving"])
        assert row["saving"] == pytest.approx(cost[24] - cost[choice["recommended_pack"]])
        excess = cost[choice["optimal_pack"]] / min(cost.values()) - 1
        assert total["excess"] == pytest.approx(excess)


def test_one_year_of_sales_gives_no_backtest(home):
    load("skus", "sku,unit_cost,pack\nA,1,24\n")
    load("sales", steady_sales({"A": 1}, days=500))
    assert run_study().tables["backtest"] == []


def test_only_a_perishable_skus_page_leads_to_the_fresh_study(client):
    load_small_chain()
    path = f"/runs/{run_study().job.id}/sku?sku="
    assert "/runs/new?study=fresh&amp;skus=MILK" in client.get(f"{path}MILK").text
    assert "study=fresh" not in client.get(f"{path}SOAP").text
