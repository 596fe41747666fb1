"""Shares in stock, from files, the API and frames. January 2024 starts on a Monday."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from app.database import reading
from app.runs.context import context_of
from app.runs.source import StoredSource
from packwise.base.errors import InvalidInputError
from packwise.notebook.source import FrameSource
from packwise.retail.figures import Window
from tests.support.data import load, load_small_chain, run_study, stored
from tests.support.forms import words
from tests.support.needs import shared_data

WINDOW = Window(date(2024, 1, 1), date(2024, 1, 4))
SUNDAYS = ["07,no", "14,no", "21,no"]


def file_of(lines, figure="in_stock"):
    return f"sku,store,date,{figure}\n" + "".join(f"A,S,2024-01-{line}\n" for line in lines)


def note(*lines, **options):
    return " ".join(load("availability", file_of(lines), **options).notes)


def shares():
    rows = stored("availability", "date", "in_stock", "grain")
    return [(int(day[-2:]), float(share), grain) for day, share, grain in rows]


def test_lines_of_a_day_are_averaged_and_both_sources_keep_zeros(any_home):
    lines = ["01,no", "02,yes", "02,50%", "03,0.25"]
    assert "4 lines are averaged into 3 figures" in note(*lines)
    frames = FrameSource({"availability": pd.read_csv(io.StringIO(file_of(lines)))}, {})
    with reading() as session:
        for source in (StoredSource(session), frames):
            found = source.series("availability", ["A"], WINDOW)["A"]
            np.testing.assert_equal(found.evenly(["S"]), [[0, 0.75, 0.25, np.nan]])
            assert source.selling("availability").total() == 3


def test_days_go_into_weeks_with_the_absent_ones_in_stock(home):
    # Week 1 lacks 1 + 0.4 of 7 days, and week 2 lacks 0.7. Week 3 is not over.
    said = note("01,0", "03,1", "03,0.2", "14,0.3", "16,0", grain="week")
    assert shares() == [(1, 0.8, "week"), (8, 0.9, "week"), (16, 0, "day")]
    assert "a day with no line counts as in stock" in said


def test_days_out_of_stock_on_one_weekday_are_not_weeks(home):
    assert "Read as daily figures" in note(*SUNDAYS)
    assert shares() == [(7, 0, "day"), (14, 0, "day"), (21, 0, "day")]


def test_they_are_weeks_if_the_sales_are(home):
    sales = file_of(["07,5", "14,5", "21,5"], "units")
    load("sales", sales)
    assert "because the sales of these SKUs are" in note(*SUNDAYS)
    assert shares() == [(1, 0, "week"), (8, 0, "week"), (15, 0, "week")]
    texts = {"availability": file_of(SUNDAYS), "sales": sales}
    frames = FrameSource({name: pd.read_csv(io.StringIO(t)) for name, t in texts.items()}, {})
    assert frames.series("availability", ["A"], WINDOW)["A"].weekly


def test_flags_under_dates_are_weeks_and_a_few_days_can_replace_them(home):
    load("availability", "Loja;Artigo;2024-01-01;2024-01-08;2024-01-15\nS;A;True;não;0,5\n")
    assert shares() == [(1, 1, "week"), (8, 0, "week"), (15, 0.5, "week")]
    assert "Whole weeks are replaced" in note("03,no", "09,no", "18,no")
    assert shares() == [(3, 0, "day"), (9, 0, "day"), (18, 0, "day")]


def test_a_percentage_in_the_header_leaves_a_yes_whole(home):
    load("availability", file_of(["01,yes", "02,40", "03,1"], "Availability (%)"))
    assert [share for _, share, _ in shares()] == [1, 0.4, 0.01]


@pytest.mark.parametrize("cell", ["maybe", "12", "-0.1"])
def test_anything_else_is_a_fault(home, cell):
    with pytest.raises(InvalidInputError, match=r"Row 3.*is none of yes, no and a share"):
        note("01,no", f"02,{cell}")


def test_the_api_and_the_page_show_it_and_a_store_takes_it_along(any_home, client):
    row = {"sku": "A", "store": "S", "date": "2024-01-02"}
    client.put("/api/v1/availability", json=[row | {"in_stock": False}]).raise_for_status()
    changed = client.put("/api/v1/availability", json=[row | {"in_stock": 0.5}]).json()
    assert [each["field"] for each in changed["changes"]] == ["in_stock"]
    listed = client.get("/api/v1/availability").json()["items"]
    assert listed == [row | {"in_stock": 0.5, "grain": "day"}]
    assert "2 Jan 2024 50" in words(client.get("/data/availability"))
    assert client.delete("/api/v1/stores?store=S").json()["deleted"]["availability"] == 1
    with reading() as session:
        assert not StoredSource(session).selling("availability")


def test_a_run_pins_it_and_an_older_run_has_none(home):
    load_small_chain()
    note("02,no")
    run = run_study("data-checks").job
    assert run.context["versions"]["availability"] == 1
    assert list(context_of(run).series("availability", ["A"], WINDOW)) == ["A"]
    del run.context["versions"]["availability"]
    assert not context_of(run).series("availability", ["A"], WINDOW)


def test_the_published_flags_load_as_weeks(home):
    report = load("availability", shared_data("vn2/in_stock.csv").read_bytes())
    assert report.added == 599 * 157
    assert "Read as weekly figures" in " ".join(report.notes)
