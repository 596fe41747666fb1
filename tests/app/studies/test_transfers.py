"""Today's transfers, from the tables to the pages."""

from datetime import timedelta

import pytest
from scipy.stats import poisson

from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from packwise.studies.transfers import planning
from tests.support.data import MONDAY, load, run_study, steady_sales

TODAY = MONDAY + timedelta(28)
DELIVERY = TODAY + timedelta(10)
SKUS = "sku,name,unit_cost,price\nCOAT,<b>Wool</b> coat,40,100\nHAT,Hat,5,15\n"
STOCK = "sku,store,on_hand,next_delivery\n" + "".join(
    f"{sku},{store},{units},{DELIVERY}\n"
    for sku in ("COAT", "HAT")
    for store, units in (("A", 50), ("B", 2))
)
LANES = "from_store,to_store,cost,lead_days\nA,B,20,0\n"


def load_chain(**changes):
    """Both stores sell 2 coats and 1 hat a day. A has 50 of each and B has 2."""
    sales = steady_sales({"COAT": 2, "HAT": 1}, "AB", 28)
    tables = {"skus": SKUS, "sales": sales, "stock": STOCK, "lanes": LANES} | changes
    for table, content in tables.items():
        if content:
            load(table, content)


def lines(run):
    names = ("sku", "from_store", "to_store", "units")
    return [tuple(row[name] for name in names) for row in run.tables["transfers"]]


def test_the_optimiser_fills_one_trip_with_both_skus(any_home):
    load_chain()
    run = run_study("transfers", forecast_error=0, min_chance=0.5)
    assert lines(run) == [("COAT", "A", "B", 18), ("HAT", "A", "B", 8)]
    (trip,) = run.tables["trips"]
    assert (trip["units"], trip["cost"], trip["arrival_date"]) == (26, 20, "2024-01-29")
    assert trip["net_gain"] == pytest.approx(trip["expected_gain"] - 20)
    assert run.job.headline.startswith("Move 26 units in 1 trip on 29 Jan 2024")
    assert run.tables["transfers"][0]["reason"].startswith(
        "The receiver has 2 and expects to sell 20.0 before its delivery on 8 Feb."
    )


def test_a_forecast_table_beats_the_sales_and_gives_the_exact_gain(home):
    days = [TODAY + timedelta(day) for day in range(14)]
    figures = (f"HAT,{store},{day},{units}\n" for day in days for store, units in ("A0", "B3"))
    load_chain(forecasts="sku,store,date,units\n" + "".join(figures))
    load("listings", "sku,store,price,min_display\nHAT,A,,30\nHAT,B,25,\n")
    run = run_study("transfers", skus=["HAT"], forecast_error=0)
    assert lines(run) == [("HAT", "A", "B", 20)]
    expected = (25 - 5) * sum(poisson.sf(1 + nth, 30) for nth in range(1, 21))
    assert run.summary["expected_gain"] == pytest.approx(expected, rel=1e-5)


def test_handling_shortens_the_load_and_is_part_of_the_cost(home):
    load_chain()
    # A hat earns only 10. Both stores expect to sell 20 coats with a variance of about 30, so the
    # 18th gains 60 × (0.51 - 0.02) and the 19th 60 × (0.44 - 0.03).
    run = run_study("transfers", forecast_error=0, handling_cost_per_unit=27)
    assert lines(run) == [("COAT", "A", "B", 18)]
    assert run.summary["cost"] == 20 + 18 * 27
    assert "27.00 for each unit" in run.summary["assumptions"][0]


def test_a_rule_looks_half_way_to_the_delivery_and_says_when_a_trip_loses(home):
    load_chain(lanes=LANES.replace("20", "900"))
    run = run_study("transfers", detection="base")
    assert lines(run) == [("COAT", "A", "B", 10 - 2), ("HAT", "A", "B", 5 - 2)]
    assert "expected loss" in run.job.headline
    assert "cost more than they earn: 1 trip" in run.job.warnings[0]
    assert lines(run_study("transfers", detection="base", min_trip_profit=0)) == []


def test_stock_in_transit_and_the_delivery_calendar_count(home):
    load_chain(stock="sku,store,on_hand,in_transit\nCOAT,A,50,\nCOAT,B,2,\nHAT,A,50,\nHAT,B,1,9\n")
    load("stores", "store,delivery_days,lead_days\nA,Fri,1\nB,Fri,1\n")
    run = run_study("transfers", detection="cover", alpha=1)
    assert lines(run) == [("COAT", "A", "B", 6)]
    assert any("the calendar gives the next" in each for each in run.summary["assumptions"])


def test_lanes_are_directed(home):
    load_chain(lanes="from_store,to_store,cost\nB,A,1\n")
    run = run_study("transfers")
    assert run.job.headline == "Move nothing on 29 Jan 2024: no trip is worth making."
    assert run.tables["transfers"] == run.tables["trips"] == []


def test_without_lanes_the_cost_comes_from_coordinates_or_a_flat_rate(home):
    load_chain(lanes=None, stores="store,latitude,longitude\nA,0,0\nB,1,0\nC,,\n")
    run = run_study("transfers")
    assert run.summary["cost"] == pytest.approx(10 + 0.35 * 111.195, abs=0.001)
    assert run.job.warnings[0] == "Left out for want of coordinates: 1 store."
    assert run_study("transfers", trip_cost=7).summary["cost"] == 7
    with pytest.raises(InvalidInputError, match="no usable lane"):
        prepare_run("transfers", {"max_distance_km": 100})


@pytest.mark.parametrize("grain", ["day", "week"])
def test_sales_from_today_on_change_nothing(home, grain):
    def proposed(later_units):
        weeks = [(MONDAY + timedelta(weeks=n), 14 if n < 3 else later_units) for n in range(5)]
        rows = (f"COAT,{s},{day + timedelta(3)},{units}\n" for day, units in weeks for s in "AB")
        load("sales", "sku,store,date,units\n" + "".join(rows), grain=grain)
        return run_study("transfers", today=str(MONDAY + timedelta(weeks=3, days=3))).tables

    load_chain(sales=None)
    first = proposed(1)
    assert first["transfers"]
    assert proposed(900) == first


def test_the_result_does_not_depend_on_the_parts(home, monkeypatch):
    load_chain(skus=SKUS + "BARE,,,\n")
    whole = run_study("transfers")
    monkeypatch.setattr(planning, "_CELLS_A_PART", 2)
    split = run_study("transfers")
    assert (split.tables, split.summary) == (whole.tables, whole.summary)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock": None}, "Import the stock table"),
        ({"lanes": None}, "no usable lane.*Import the lanes table"),
        ({"lanes": "from_store,to_store\nA,B\n"}, "no usable lane"),
        ({"skus": "sku,unit_cost,price\nCOAT,9,9\nHAT,5,\n"}, "No SKU has a margin.*SKU table"),
        ({"sales": None}, "Import the sales table"),
    ],
)
def test_missing_data_is_refused_with_what_to_load(home, changes, message):
    load_chain(**changes)
    with pytest.raises(InvalidInputError, match=message):
        prepare_run("transfers", {})


def test_gaps_in_the_data_are_reported(home):
    load_chain(skus=SKUS + "FREE,,3,3\nNEW,,1,2\nGONE,,1,2\nBARE,,,\n")
    load("sales", steady_sales({"COAT": 1}, "C", 28))
    load("stock", "sku,store,on_hand\nCOAT,B,-4\nFREE,A,1\nNEW,A,1\nBARE,A,1\n")
    run = run_study("transfers", detection="base")
    assert ("COAT", "A", "B", 10) in lines(run)
    assert run.tables["negative_stock"] == [{"sku": "COAT", "store": "B", "on_hand": -4}]
    assert {row["sku"]: row["reason"].split(":")[0] for row in run.tables["skipped"]} == {
        "BARE": "No unit cost",
        "FREE": "No margin",
        "GONE": "No stock figure",
        "NEW": "No forecast, and no sales in the last 26 weeks",
    }
    negative, margin, unknown, *_ = run.job.warnings
    assert negative == "Negative stock was counted as zero: COAT in B."
    assert margin.startswith("Skipped for want of a margin: BARE, FREE. Load")
    assert "stock figure, though they sell: 1 store listing" in unknown
    nothing = run_study("transfers", skus=["NEW", "NOPE"])
    assert nothing.job.headline.startswith("No SKU could be assessed")
    assert nothing.by_sku("skipped")["NOPE"]["reason"] == "Not in the catalogue"


def test_pages_and_downloads(client):
    load_chain(stores="store,name\nA,<i>Ashby</i>\n")
    base = f"/runs/{run_study('transfers', detection='base').job.id}"
    for view in ("", "/pick-lists", "/pick-lists?from_store=A", "/trip-sheets?to_store=B"):
        page = client.get(base + view)
        assert page.status_code == 200
        assert "&lt;i&gt;Ashby" in page.text
        assert "<i>" not in page.text
        assert "<b>Wool" not in page.text
    assert client.get(f"{base}/pick-lists?from_store=B").status_code == 404
    assert "Nothing matches" in client.get(f"{base}?from_store=B").text
    assert client.get(f"{base}/workbook").content.startswith(b"PK")
    erp = client.get(f"{base}/tables/transfers.csv").text.splitlines()
    assert erp[2].startswith("1,HAT,Hat,A,B,3,2024-01-29,2024-01-29,")
    idle = f"/runs/{run_study('transfers', detection='base', alpha=0).job.id}"
    assert "Move nothing" in client.get(idle).text
    assert "nothing to move" in client.get(f"{idle}/trip-sheets").text
