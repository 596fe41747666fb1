"""One file's dates and grain do not change what other figures mean."""

from datetime import date, timedelta

import pytest

from packwise.base.errors import InvalidInputError
from tests.support.data import SKUS, load, run_study, steady_sales, stored

pytestmark = pytest.mark.usefixtures("any_home")
HEADER = "sku,store,date,units\n"
TODAY = date.today()


def lines(sku, days, units=12):
    return "".join(f"{sku},S1,{day},{units}\n" for day in days)


def grains(sku):
    return {grain for code, grain in stored("sales", "sku", "grain") if code == sku}


@pytest.mark.parametrize(
    "when", ["2052-03-01", TODAY + timedelta(3), "2025-01-06", "2025-08-01", "2004-05-05"]
)
def test_a_stray_sale_is_named_and_changes_no_other_result(when):
    load("skus", SKUS)
    load("sales", steady_sales({"MILK": 2, "SOAP": 3, "PAN": 1}, days=364))
    before = run_study(weeks=60)
    report = load("sales", HEADER + lines("PAN", ["2024-06-03", when], 1))
    assert "row 3 (PAN in S1" in " ".join(report.notes)
    assert "row 2" not in " ".join(report.notes)
    after = run_study(weeks=60)
    assert (after.summary, after.tables) == (before.summary, before.tables)
    assert "leave out 1 figure" in after.job.warnings[-1]


def test_a_sale_next_week_does_not_move_sales_that_end_today():
    load("skus", SKUS)
    load("sales", HEADER + lines("MILK", [TODAY - timedelta(back) for back in range(-1, 70)]))
    assert run_study().summary["end"] == TODAY.isoformat()


def test_a_week_counts_once_it_has_ended(client):
    load("skus", SKUS)
    monday = TODAY - timedelta(TODAY.weekday())
    load("sales", HEADER + lines("MILK", [monday - timedelta(weeks=back) for back in range(20)]))
    last_sunday = TODAY if TODAY.weekday() == 6 else monday - timedelta(1)
    assert run_study().summary["end"] == last_sunday.isoformat()
    assert "delete them" not in client.get("/").text


def test_a_whole_day_after_a_pause_and_a_slow_sellers_last_sale_both_count(client):
    load("skus", SKUS)
    slow = [date(2024, 1, 1) + timedelta(9 * step) for step in range(30)]
    load("sales", HEADER + lines("MILK", [*slow, date(2024, 10, 14)], 1), grain="day")
    assert run_study().summary["end"] == "2024-10-14"
    load("sales", steady_sales({"MILK": 2, "SOAP": 3, "PAN": 1}))
    load("sales", steady_sales({"MILK": 2, "SOAP": 3, "PAN": 1}, days=1).replace("2024", "2026"))
    assert run_study().summary["end"] == "2026-01-01"
    client.delete("/api/v1/sales?start=2024-12-01")
    assert run_study().summary["end"] == "2024-11-30"


def test_a_day_stays_a_day_after_another_departments_weeks(client):
    load("sales", steady_sales({"MILK": 2}, days=28))
    load("sales", HEADER + lines("SOAP", ["2024-01-01", "2024-01-08", "2024-01-15"]))
    load("sales", HEADER + lines("MILK", ["2024-01-10"]))
    client.put(
        "/api/v1/sales", json=[{"sku": "MILK", "store": "S1", "date": "2024-01-29", "units": 1}]
    )
    load("sales", HEADER + lines("SOAP", ["2025-01-22"]))
    assert (grains("MILK"), grains("SOAP")) == ({"day"}, {"week"})
    assert len(stored("sales", "sku")) == 56 + 1 + 4


def test_a_deleted_weekly_import_leaves_no_trace(client):
    load("sales", steady_sales({"MILK": 2}, days=28))
    load("sales", HEADER + lines("MILK", ["2024-03-04"]), grain="week")
    client.delete("/api/v1/sales?start=2024-03-01")
    load("sales", HEADER + lines("MILK", ["2024-01-10"]))
    assert grains("MILK") == {"day"}


def test_mended_sundays_replace_only_sundays():
    load("sales", steady_sales({"MILK": 2}, stores=["S1"], days=28))
    load("sales", HEADER + lines("MILK", ["2024-01-07", "2024-01-14", "2024-01-21"], 4))
    assert sum(int(units) for (units,) in stored("sales", "units")) == 25 * 2 + 3 * 4


@pytest.mark.parametrize(
    "file",
    [
        lines("MILK", ["2024-01-10"]) + lines("SOAP", ["2024-01-10"]),
        lines("NEW", ["2024-01-10"]),
        lines("MILK", ["2024-02-05", "2024-02-12", "2024-02-19"]),
        lines("SOAP", ["2024-01-02", "2024-01-10", "2024-01-18"], 1),
        lines("SOAP", [f"2024-01-{day:02}T05:00:00Z" for day in (7, 14, 21)]),
    ],
    ids=["SKUs of both grains", "no history", "weeks after days", "mended weeks", "timed weeks"],
)
def test_an_unclear_grain_is_a_question(file):
    load("sales", steady_sales({"MILK": 2}, days=28))
    load("sales", HEADER + lines("SOAP", ["2024-01-08"]), grain="week")
    with pytest.raises(InvalidInputError, match="--grain day or --grain week"):
        load("sales", HEADER + file)
    assert load("sales", HEADER + file, grain="week").rows


@pytest.mark.parametrize(
    ("time", "ticket", "grain"),
    [
        (" 14:05", "", "day"),
        ("T10:00:00Z", "", "day"),
        ("", "T1", "day"),
        (" 00:00:00", "", "week"),
        ("T23:59:59", "", "week"),
        (" 12:00 AM", "", "week"),
    ],
)
def test_lines_with_times_or_tickets_are_daily(client, time, ticket, grain):
    days = [f"2024-01-{day:02}{time}" for day in (7, 14, 21)]
    load(
        "sales",
        "sku,store,date,units,ticket\n" + "".join(f"A,S1,{day},1,{ticket}\n" for day in days),
    )
    assert grains("A") == {grain}
    if "AM" not in time:
        rows = [
            {"sku": "B", "store": "S1", "date": day, "units": 1, "ticket": ticket} for day in days
        ]
        client.put("/api/v1/sales", json=rows)
        assert grains("B") == {grain}
