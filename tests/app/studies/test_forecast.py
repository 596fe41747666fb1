"""The forecast of stored data: the invented cases, the runner's model, and the pages."""

import pytest

from app.database import reading
from app.jobs import lifecycle
from tests.support.cases import CASES, load_case
from tests.support.data import load, run_study
from tests.support.departments import load_two_departments
from tests.support.servers import connect


def forecast(**settings):
    return run_study("forecast", **settings)


def figures(run, sku, store=None):
    rows = (row for row in run.tables["forecast"] if row["sku"] == sku)
    return [row["units"] for row in rows if store in (None, row["store"])]


def adjusted(run, reason):
    return {row["sku"] for row in run.tables["adjustments"] if row["reason"] == reason}


def test_a_bulk_sale_is_capped_and_said_to_be(home):
    load_case("demand/bulk-sale")
    run = forecast()
    assert figures(run, "BULK10") == figures(run, "BULK200") == pytest.approx([2] * 28, rel=0.01)
    assert adjusted(run, "bulk") == {"BULK10", "BULK200"}
    assert "one-off bulk sales: 2 figures" in run.job.warnings[0]


def test_a_later_return_is_netted_against_the_sales_before_it(home):
    load_case("demand/later-return")
    run = forecast()
    assert sum(figures(run, "VOIDED")) == pytest.approx(2 * 28, rel=0.01)
    assert sum(figures(run, "RETURNED")) == pytest.approx((4 - 2) * 4, rel=0.02)


def test_a_line_that_ended_has_no_demand(home):
    load_case("demand/dead-item-ordered")
    run, dead = forecast(), ["PROMO30", "PROMO63", "PROMO240", "STOPPED63"]
    assert not any(units for sku in dead for units in figures(run, sku))
    assert (set(figures(run, "DELISTED", "A")), set(figures(run, "DELISTED", "B"))) == ({10}, {0})
    assert adjusted(run, "stopped") == {*dead, "DELISTED"}


@pytest.mark.parametrize("listed", [True, False])
def test_demand_returns_with_its_season(home, listed):
    load_case("demand/season-returns")
    if not listed:
        load("skus", "sku,season_start_week,season_end_week\nWINTER,,\n")
    run = forecast(horizon_days=77)
    # Its season is weeks 52 to 8, which are ten here, as 2026 has a week 53.
    assert figures(run, "WINTER") == pytest.approx([10] * 70 + [0] * 7, rel=0.01)
    assert adjusted(run, "out_of_season") == {"WINTER"}


def test_a_gap_in_the_feed_is_unknown_and_not_zero(home):
    load_case("demand/feed-gap")
    run = forecast()
    load("sales", (CASES / "demand/feed-gap/sales_control.csv").read_bytes())
    control = forecast()
    for sku in ("FAST", "YOG", "SLOW"):
        assert sum(figures(run, sku)) == pytest.approx(sum(figures(control, sku)), rel=0.1)
    assert "at times between 9 Nov 2026 and 6 Dec 2026" in run.job.warnings[0]
    assert not control.tables["adjustments"]


def test_a_week_that_the_lines_cover_in_part_is_no_whole_week(home):
    load("sales", (CASES / "demand/partial-week/sales.csv").read_bytes(), grain="week")
    assert set(figures(forecast(), "STEADY")) == {70}


def test_a_payday_is_forecast_on_its_days(home):
    load_case("demand/payday")
    run = forecast()
    assert figures(run, "PAYDAY") == pytest.approx([4] * 17 + [24] * 3 + [4] * 8, rel=0.02)
    assert figures(run, "CONTROL") == pytest.approx([4] * 28, rel=0.02)


def test_a_feast_is_forecast_on_its_own_dates(home):
    load_case("demand/moving-feast")
    assert figures(forecast(), "FEAST") == pytest.approx([5] * 28, rel=0.01)
    load("promotions", "start,end,kind\n2026-12-21,2026-12-27,Lantern week\n")
    run = forecast(horizon_days=14)
    assert figures(run, "FEAST") == pytest.approx([5] * 7 + [30] * 7, rel=0.03)
    assert figures(run, "CONTROL") == pytest.approx([5] * 14, rel=0.05)


def test_the_model_is_fitted_once_on_the_whole_catalogue_whoever_asks(any_home, site):
    def fitted(run):
        with reading() as session:
            lines = lifecycle.log_lines(session, run.job.id)
            return any("Fitted the pooled model" in line.message for line in lines)

    load_two_departments()
    narrow, whole = forecast(department="Home"), forecast()
    assert (fitted(narrow), fitted(whole)) == (True, False)
    assert figures(narrow, "SOAP") == figures(whole, "SOAP")
    load("promotions", "sku,start\nSOAP,2024-02-01\n")
    assert fitted(forecast())

    with connect(site, "viewer", ["Home"]) as limited:
        seen = limited.get(f"/api/v1/runs/{whole.job.id}").json()["summary"]
        stores = limited.get(f"/api/v1/runs/{whole.job.id}/tables/by_store").json()["items"]
    assert seen == narrow.summary
    assert stores == narrow.tables["by_store"]


def test_pages_and_the_long_table(client):
    load_two_departments()
    base = f"/runs/{(run := forecast()).job.id}"
    pages = ["", "/categories", "/stores", "/adjustments", "/figures?store=S1", "/workbook"]
    for page in (*pages, "/sku?sku=SOAP", "/store?store=S2", "/category?department=Home"):
        assert client.get(base + page).status_code == 200, page
    assert client.get(f"{base}/store?store=NONE").status_code == 404
    wanted = [row for row in run.tables["forecast"] if row["store"] == "S2"]
    found = client.get(f"/api/v1{base}/tables/forecast?store=S2&offset=3&limit=40").json()
    assert (found["total"], found["items"]) == (len(wanted), wanted[3:43])
    assert len(client.get(f"{base}/tables/forecast.csv?sku=SOAP&store=S2").text.splitlines()) == 29


def test_the_menu_opens_the_latest_forecast_of_all_skus(client):
    assert "There is no forecast yet" in client.get("/forecast").text
    load_two_departments()
    whole, _ = forecast(), forecast(skus=["SOAP"])
    found = client.get("/forecast", follow_redirects=False)
    assert found.headers["location"] == f"/runs/{whole.job.id}"


def test_a_study_with_a_forecast_of_its_own_says_that_it_ignores_promotions(home):
    load_two_departments()
    load("promotions", "sku,start\nSOAP,2024-02-01\n")
    ignored = "These tables are loaded, but this study does not use them: promotions."
    assert ignored in run_study("reorder-points").job.warnings
    assert ignored not in forecast().job.warnings
