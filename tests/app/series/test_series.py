from datetime import date

import numpy as np
import pytest
from sqlalchemy import func, select

from app.database import reading
from app.imports.loading import Observer, load_records
from app.runs.source import StoredSource
from app.series.models import Block
from app.series.reading import read_figures
from packwise.base.errors import InvalidInputError
from packwise.demand import random_stream
from packwise.retail.figures import Window
from packwise.retail.tables import SALES
from tests.support.data import export, load, stored


def sell(*lines, **options):
    """Load "date,units" lines of January 2024, which starts on a Monday, for one SKU and store."""
    content = "date,units\n" + "".join(f"2024-01-{line}\n" for line in lines)
    return load("sales", content, values={"sku": "A", "store": "S"}, **options)


def figures():
    return [f"{day[-2:]},{units}" for day, units in stored("sales", "date", "units")]


def grains():
    return {grain for (grain,) in stored("sales", "grain")}


def test_lines_add_up_within_a_file_and_a_later_file_replaces_them(any_home):
    sell("01,2", "01,3", "02,4")
    assert figures() == ["01,5", "02,4"]
    assert sell("01,2", "01,3", "02,4").added == 0
    report = sell("02,9", "03,1")
    assert (report.added, report.updated, figures()) == (1, 1, ["01,5", "02,9", "03,1"])


def test_returns_net_off_and_may_leave_a_negative_figure(any_home, client):
    report = sell("01,5", "01,-2", "02,-1")
    assert figures() == ["01,3", "02,-1"]
    assert "1 figure fell below zero" in " ".join(report.notes)
    assert load("sales", export("sales")).unchanged == 2
    assert [row["units"] for row in client.get("/api/v1/sales").json()["items"]] == [3, -1]
    found = read_figures("sales", 2, ["A"], Window(date(2024, 1, 1), date(2024, 1, 2)))
    assert found["A"].evenly(["S"]).tolist() == [[3, 0]]


def ten_a_day(first, last, but=()):
    return [f"{day:02},10" for day in range(first, last + 1) if day not in but]


def test_days_of_a_week_that_is_covered_in_part_stay_daily_and_a_later_file_adds_to_them(any_home):
    report = sell(*ten_a_day(6, 16), grain="week")
    assert figures() == ["06,10", "07,10", "08,70", "15,10", "16,10"]
    assert "only part of the week of 1 Jan 2024 and of 15 Jan 2024" in " ".join(report.notes)
    with reading() as session:
        assert StoredSource(session).sales_dates == (date(2024, 1, 6), date(2024, 1, 16))
    sell(*ten_a_day(17, 28), grain="week")
    assert figures()[3:] == [*ten_a_day(15, 21), "22,70"]
    sell(*ten_a_day(15, 21), grain="week")
    assert figures()[2:] == ["08,70", "15,70", "22,70"]


def test_a_week_is_whole_without_the_days_on_which_the_chain_hardly_trades(home):
    sell(*ten_a_day(1, 12, but=(6, 7)) * 20, "07,1", grain="week")
    assert figures() == ["01,1001", "08,1000"]


def test_weekly_figures_whose_weekday_varies_stay_weekly(home):
    sell("06,70", "12,70", "20,70", "25,70", grain="week")
    assert grains() == {"week"}


def test_three_dates_on_one_weekday_are_weekly_and_fewer_follow_what_is_stored(home):
    sell("03,7", "10,8", "17,9")
    sell("24,5")
    assert (figures(), grains()) == (["01,7", "08,8", "15,9", "22,5"], {"week"})


def test_two_dates_in_an_empty_table_are_daily(home):
    sell("03,7", "10,8")
    assert grains() == {"day"}


def test_a_figure_counts_as_added_only_if_it_replaces_none(home):
    sell("01,1", "02,1", "03,1")
    report = sell("01,9", "08,9", grain="week")
    assert (report.added, report.updated) == (1, 1)
    report = sell("01,4", "04,4", "07,4", "15,4", grain="day")
    assert (report.added, report.updated) == (1, 3)


def test_a_weekly_figure_and_a_full_week_of_days_replace_each_other(any_home):
    sell("01,1", "02,1", "08,1")
    sell("03,20", grain="week")
    assert figures() == ["01,20", "08,1"]
    report = sell("01,2", "04,2", "07,2")
    assert (figures(), grains()) == (["01,2", "04,2", "07,2", "08,1"], {"day"})
    assert "they held 20 units" in " ".join(report.notes)


@pytest.mark.parametrize(
    ("lines", "grain"),
    [(["09,1"], "day"), (["09,1", "10,1"], "week"), (["09,1", "10,1"], None)],
)
def test_part_of_a_week_does_not_replace_a_whole_one(home, lines, grain):
    sell("01,70", "08,70", "15,70")
    with pytest.raises(
        InvalidInputError, match=r"Row 2: the file covers only part .* first delete"
    ):
        sell(*lines, grain=grain)
    assert figures() == ["01,70", "08,70", "15,70"]


def test_tickets_are_counted_and_squared_and_survive_an_export(home):
    lines = "T1,1\nT1,2\nT2,2\nT3,-1\n"
    load("sales", f"ticket,units\n{lines}", values={"sku": "A", "store": "S", "date": "2024-01-01"})
    load("sales", export("sales"))
    assert stored("sales", "units", "tickets", "squared_units") == [("4", "2", "13")]


def test_a_window_cuts_through_weeks_and_knows_of_earlier_sales(home):
    sell("01,7", "08,14", "15,700")
    window = Window(date(2024, 1, 13), date(2024, 1, 16))
    found = read_figures("sales", 1, ["A", "B"], window)
    assert list(found) == ["A"]
    np.testing.assert_equal(found["A"].evenly(["X", "S"]), [[np.nan] * 4, [2, 2, 100, 100]])
    assert found["A"].sold_earlier
    whole = read_figures("sales", 1, ["A"], Window(date(2024, 1, 1), date(2024, 1, 21)))["A"]
    assert whole.history(["S"], random_stream(1)).weekly_units.tolist() == [[7, 14, 700]]
    assert not whole.sold_earlier


def test_stores_that_come_in_later_files_keep_their_own_figures(any_home):
    many = [f"M{number:03}" for number in range(300)]
    files = [
        [("A", "Z", 1), ("B", "Évora", 2)],
        [("B", store, units) for units, store in enumerate(many, 10)],
        [("A", "B", 3), ("A", "M299", 4), ("C", "Z", 5)],
    ]
    for lines in files:
        text = "".join(f"{sku},{store},{units}\n" for sku, store, units in lines)
        load("sales", f"sku,store,units\n{text}", values={"date": "2024-01-01"})
    expected = sorted((sku, store, str(units)) for lines in files for sku, store, units in lines)
    assert stored("sales", "sku", "store", "units") == expected
    found = read_figures("sales", 3, ["A"], Window(date(2024, 1, 1), date(2024, 1, 1)))["A"]
    assert found.stores == ["B", "M299", "Z"]
    assert found.evenly(found.stores).tolist() == [[3], [4], [1]]


def test_the_history_ends_with_the_latest_sale_not_the_latest_zero(home):
    sell("02,0", "03,1", "05,1", "09,0")
    with reading() as session:
        assert StoredSource(session).sales_dates == (date(2024, 1, 3), date(2024, 1, 5))


def test_an_import_that_fails_halfway_leaves_no_trace(any_home):
    sell("01,1")

    def fail(share):
        assert figures() == ["01,1"]
        raise OSError("disk full")

    row = {"sku": "A", "store": "NEW", "date": date(2024, 1, 1), "units": 9}
    with pytest.raises(OSError, match="disk full"):
        load_records(SALES, [row], Observer(progress=fail))
    assert (figures(), stored("stores", "store")) == (["01,1"], [("S",)])


def test_two_imports_at_once_both_land_and_leave_one_block(any_home):
    rival = ["02,2"]
    row = {"sku": "A", "store": "S", "date": date(2024, 1, 1), "units": 1}
    load_records(SALES, [row], Observer(progress=lambda share: rival and sell(rival.pop())))
    assert figures() == ["01,1", "02,2"]
    with reading() as session:
        assert session.scalar(select(func.count()).select_from(Block)) == 1
