from datetime import date, timedelta

import pytest
from sqlalchemy import func, select, update

from app.data.deleting import Selection, delete_rows
from app.database import reading, writing
from app.jobs.models import Job
from app.runs.source import StoredSource
from app.series import versions
from app.series.models import Block
from app.series.reading import read_figures
from packwise.retail.figures import Window
from packwise.retail.tables import SALES, SKUS
from tests.support.data import load, stored
from tests.support.servers import connect

SOLD = (
    "sku,store,date,units\nA,S,2024-01-01,1\nA,T,2024-01-02,2\nB,S,2024-01-03,3\nB,S,2034-01-04,4\n"
)


def units():
    return "".join(each for (each,) in stored("sales", "units"))


def test_a_sku_or_a_store_takes_what_depends_on_it(any_home, client):
    load("sales", SOLD)
    load("listings", "sku,store\nA,S\nB,S\nB,T\n")
    load("lanes", "from_store,to_store\nS,T\nT,S\n")
    counts = {"stores": 1, "listings": 1, "stock": 0, "lanes": 2, "sales": 1, "forecasts": 0}
    counts |= {"deliveries": 0, "closures": 0, "availability": 0, "promotions": 0}
    assert client.delete("/api/v1/stores?store=T&dry_run=true").json()["deleted"] == counts
    assert units() == "1234"
    assert client.delete("/api/v1/stores?store=T").json()["deleted"] == counts
    client.delete("/api/v1/listings?sku=A").raise_for_status()
    assert (units(), stored("listings", "sku", "store")) == ("134", [("B", "S")])
    client.delete("/api/v1/skus?sku=B").raise_for_status()
    assert (units(), stored("listings", "sku"), stored("skus", "sku")) == ("1", [], [("A",)])
    assert "Deleted 1 SKU, 1 listing, 2 figures of sales" in client.get("/admin/changes").text


@pytest.mark.parametrize(
    "query", ["", "sku=", "suplier=X", "q=%20", "sku=A&sku=B", "end=2030-01-01"]
)
def test_a_vague_request_deletes_nothing(client, query):
    load("skus", "sku\nA\nB\n")
    client.delete(f"/api/v1/skus?{query}")
    assert len(stored("skus", "sku")) == 2


def test_deleting_a_mistyped_date_brings_the_end_of_the_history_back(home):
    load("sales", SOLD)
    delete_rows(SALES, Selection(start=date(2030, 1, 1)))
    delete_rows(SALES, Selection({"sku": "A", "store": "S"}))
    with reading() as session:
        assert StoredSource(session).sales_dates == (date(2024, 1, 2), date(2024, 1, 3))
    delete_rows(SALES, Selection(everything=True))
    with reading() as session:
        assert StoredSource(session).sales_dates is None
    assert (load("sales", SOLD).added, units()) == (4, "1234")


def test_a_weekly_figure_goes_if_any_of_its_days_is_chosen(home):
    load("sales", SOLD, grain="week")
    delete_rows(SALES, Selection(start=date(2024, 1, 7), end=date(2024, 1, 9)))
    assert units() == "4"


def test_a_running_run_keeps_its_version_of_the_sales(any_home):
    load("sales", SOLD)
    with writing() as session:
        session.add(Job(kind="run", subject="ship-packs", name="", settings={}, status="running"))
    delete_rows(SKUS, Selection({"sku": "A"}))
    window = Window(date(2024, 1, 1), date(2024, 1, 2))
    assert read_figures("sales", 1, ["A"], window)["A"].stores == ["S", "T"]
    assert read_figures("sales", 2, ["A"], window) == {}
    with writing() as session:
        session.execute(update(Job).values(status="done"))
    versions.tidy()
    with reading() as session:
        assert session.scalar(select(func.count()).where(Block.sku == "A")) == 0


def test_a_planner_deletes_only_in_their_own_departments(client, site):
    load("skus", "sku,department\nA,Fresh\nB,Home\n")
    load("sales", SOLD)
    with connect(site, "planner", ["Fresh"]) as planner, connect(site, "viewer") as viewer:
        assert viewer.delete("/api/v1/sales?all=true").status_code == 403
        assert planner.delete("/api/v1/stores?store=S").status_code == 403
        planner.delete("/api/v1/sales?all=true").raise_for_status()
        planner.delete("/api/v1/skus?all=true").raise_for_status()
    assert (units(), stored("skus", "sku")) == ("34", [("B",)])


def test_the_rows_that_an_import_added_can_be_deleted_from_its_page(client):
    load("skus", "sku\nA\n")
    load("skus", "sku,pack\nA,6\nB,6\nC,6\n")
    url = "/data/skus/delete?added_by=2"
    assert url in client.get("/imports/2").text
    assert "This deletes 2 SKUs." in client.get(url).text
    assert "Deleted 2 SKUs." in client.post(url).text
    assert stored("skus", "sku", "pack") == [("A", "6")]


@pytest.mark.parametrize("filters", [{}, {"sku": "B"}, {"store": "T"}, {"sku": "A", "store": "S"}])
@pytest.mark.parametrize(("first", "last"), [(0, 400), (0, 99), (40, 250), (200, 400), (7, 7)])
def test_figures_go_as_they_would_one_by_one(home, monkeypatch, filters, first, last):
    monkeypatch.setattr("app.series.removal._BLOCKS_AT_ONCE", 2)
    start, end = (date(2024, 1, 1) + timedelta(days) for days in (first, last))
    days = [date(2024, 1, 1) + timedelta(n) for n in range(7, 300, 11)]
    figures = [(sku, store, str(day)) for sku in "ABC" for store in "ST" for day in days]
    load("sales", "sku,store,date,units\n" + "".join(f"{','.join(each)},1\n" for each in figures))

    def goes(sku, store, day):
        chosen = filters.items() <= {"sku": sku, "store": store}.items()
        return chosen and str(start) <= day <= str(end)

    left = [each for each in figures if not goes(*each)]
    deletion = delete_rows(SALES, Selection(filters, start=start, end=end))
    assert deletion.deleted["sales"] == len(figures) - len(left)
    assert sorted(stored("sales", "sku", "store", "date")) == left
    with reading() as session:
        dates = sorted(date.fromisoformat(day) for *_, day in left)
        assert StoredSource(session).sales_dates == ((dates[0], dates[-1]) if left else None)
