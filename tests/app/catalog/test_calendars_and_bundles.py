"""Deliveries, closures and bundles, by file, page, API and command, and as a study gets them."""

import io
from datetime import date

import pandas as pd
import pytest

from app.base.actor import Actor, acting_as
from app.data.deleting import Selection, delete_rows
from app.database import reading
from app.runs.source import StoredSource
from packwise.notebook.source import FrameSource
from packwise.retail.tables import CLOSURES, TABLES
from tests.app.imports.samples import workbook
from tests.support.data import export, load, stored
from tests.support.forms import form_of, words
from tests.support.servers import connect

FILES = {
    "skus": "sku,department,discontinued,stock_item\nCAN,Drinks,2026-03-01,yes\nSIX,Drinks,,\n"
    "GLASS,Home,,\nGIFT,Home,,no\n",
    "stores": "store,opened\nS1,1965-05-01\nS2,\n",
    "listings": "sku,store,dc\nCAN,S1,N\n",
    "deliveries": "store,department,dc,delivery_weeks,first_delivery\n"
    "S1,Drinks,N,,\nS1,Home,N,2,2026-01-07\nS2,Home,,,\n",
    "closures": "store,start,end\nS1,2026-08-01,2026-08-15\n,2026-12-25,\nS1,2026-12-25,\n"
    ",2027-01-01,\n",
    "bundles": "sku,component,units\nSIX,CAN,6\nGIFT,CAN,2\nGIFT,GLASS,1\n",
}


@pytest.fixture
def loaded(any_home):
    for table, content in FILES.items():
        load(table, content)


def closures():
    return stored("closures", "store", "start")


def test_a_study_gets_the_same_tables_from_files_and_from_frames(loaded):
    frames = FrameSource({name: pd.read_csv(io.StringIO(text)) for name, text in FILES.items()}, {})
    with reading() as session:
        source = StoredSource(session)
        for name in FILES:
            pd.testing.assert_frame_equal(source.table(name), frames.table(name))
        for each in (source, frames):
            assert each.table("closures").to_numpy().tolist() == [
                ["", date(2026, 12, 25), None],
                ["", date(2027, 1, 1), None],
                ["S1", date(2026, 8, 1), date(2026, 8, 15)],
                ["S1", date(2026, 12, 25), None],
            ]
            assert {type(day) for day in each.table("closures")["start"]} == {date}
            assert each.table("stores")["store"].tolist() == ["S1", "S2"]
            assert each.table("stores")["opened"].tolist() == [date(1965, 5, 1), None]
            assert each.table("skus")["stock_item"].tolist() == [True, False, None, None]


def test_closures_with_no_store_column_are_for_all_stores(any_home):
    report = load("closures", workbook(Notes=[["Read me"]], Shut=[["Date"], [date(2026, 12, 25)]]))
    assert "No column holds the store, so every row is for all stores." in report.notes
    load("closures", "Loja;Início;Até\nAll stores;31/12/2026;01/01/2027\n")
    assert closures() == [("", "2026-12-25"), ("", "2026-12-31")]
    assert stored("stores", "store") == []
    source = FrameSource({"closures": pd.DataFrame({"start": [pd.Timestamp("2026-12-25")]})}, {})
    assert source.table("closures").to_numpy().tolist() == [["", date(2026, 12, 25), None]]
    assert source.count("stores") == 0


def test_a_second_file_changes_a_closure_and_its_new_rows_can_be_taken_back(loaded):
    report = load("closures", "store,start,end\n,2026-12-25,2026-12-26\n,2027-05-01,\n")
    assert [(each.key, each.after) for each in report.changes] == [
        ("All stores / 2026-12-25", "2026-12-26")
    ]
    assert delete_rows(CLOSURES, Selection(added_by=7)).examples == ["All stores / 2027-05-01"]
    assert len(closures()) == 4


def test_the_api_gives_null_for_all_stores_and_takes_null_empty_or_nothing(any_home, client):
    rows = [
        {"store": None, "start": "2026-01-01"},
        {"store": "", "start": "2026-01-02"},
        {"start": "2026-01-03"},
        {"store": "S1", "start": "2026-01-02"},
    ]
    assert client.put("/api/v1/closures", json=rows).json()["new_rows"] == {
        "closures": 4,
        "stores": 1,
    }
    found = client.get("/api/v1/closures?sort=-start").json()["items"]
    assert [(row["store"], row["start"][-1]) for row in found] == [
        (None, "3"),
        (None, "2"),
        ("S1", "2"),
        (None, "1"),
    ]
    assert client.get("/api/v1/closures?store=").json()["total"] == 3
    assert client.get("/api/v1/closures?q=s1").json()["total"] == 1
    gone = client.delete("/api/v1/closures?store=&start=2026-01-02").json()
    assert gone["examples"] == ["All stores / 2026-01-02"]
    assert closures() == [("", "2026-01-01"), ("", "2026-01-03"), ("S1", "2026-01-02")]


def test_a_closure_of_all_stores_is_added_edited_and_deleted_on_its_pages(loaded, client):
    added = form_of(client, "/data/closures/edit", "Save").send(start="2026-08-01")
    assert "All stores / 2026-08-01" in words(added)
    again = form_of(client, "/data/closures/edit", "Save").send(start="2026-08-01")
    assert "already exists" in words(again)
    form_of(client, added, "Save").send(end="2026-08-02")
    assert stored("closures", "store", "end")[0] == ("", "2026-08-02")
    assert "All stores 1 Aug 2026 2 Aug 2026" in words(client.get("/data/closures"))

    assert "/data/closures/delete?store=&amp;start=2026-08-01" in added.text
    done = form_of(client, "/data/closures/delete?store=&start=2026-08-01", "Delete").send()
    assert "Deleted 1 closure." in words(done)
    assert [store for store, start in closures() if start == "2026-08-01"] == ["S1"]
    assert client.get("/data/closures/edit?store=S1&start=soon").status_code == 422
    assert client.get("/data/closures/edit?store=S2&start=2026-08-01").status_code == 404


def test_a_store_a_sku_and_a_dc_take_the_right_rows_with_them(loaded):
    def deleted(table, **filters):
        return delete_rows(TABLES[table], Selection(filters, everything=True)).amounts

    assert deleted("dcs") == "1 DC"
    assert stored("deliveries", "dc") == [("",)] * 3
    assert stored("listings", "dc") == [("",)]
    assert deleted("stores", store="S1") == "1 store, 1 listing, 2 delivery calendars, 2 closures"
    assert deleted("stores") == "1 store, 1 delivery calendar"
    assert closures() == [("", "2026-12-25"), ("", "2027-01-01")]
    assert deleted("closures", start="2026-12-25") == "1 closure"
    assert deleted("skus", sku="CAN") == "1 SKU, 2 bundle lines"
    assert stored("bundles", "sku", "component") == [("GIFT", "GLASS")]


def test_deliveries_of_a_department_with_no_sku_load_with_a_note(home):
    load("skus", FILES["skus"])
    text = "store,department\nS1,Home\nS1,Hmoe\n"
    note = 'No SKU is in these departments, so their deliveries apply to nothing yet: "Hmoe".'
    assert note in load("deliveries", text).notes
    frames = {"skus": FILES["skus"], "deliveries": text}
    source = FrameSource({name: pd.read_csv(io.StringIO(t)) for name, t in frames.items()}, {})
    assert source.notes == [f"Deliveries: {note}"]


def test_someone_limited_sees_and_changes_only_their_own_rows(loaded, site):
    with connect(site, "planner", ["Home"]) as limited:

        def put(table, **row):
            return limited.put(f"/api/v1/{table}", json=[row]).status_code

        totals = [limited.get(f"/api/v1/{name}").json()["total"] for name in list(FILES)[3:]]
        assert totals == [2, 4, 1]
        assert "Drinks" not in limited.get("/data/deliveries").text
        assert "Add a delivery calendar" in limited.get("/data/deliveries").text
        assert "Add a closure" not in limited.get("/data/closures").text
        before = list(map(export, FILES))
        assert {
            put("deliveries", store="S1", department="Drinks", delivery_weeks=2),
            put("deliveries", store="NEW", department="Home"),
            put("closures", start="2026-05-01"),
            limited.delete("/api/v1/closures?all=true").status_code,
            put("bundles", sku="GIFT", component="CAN", units=1),
            put("bundles", sku="CAN", component="GIFT", units=1),
            put("bundles", sku="GIFT", component="NEW", units=1),
        } == {403}
        assert list(map(export, FILES)) == before
        assert put("deliveries", store="S2", department="Home", lead_days=4) == 200
        assert put("bundles", sku="GIFT", component="GLASS", units=2) == 200
        for table in ("deliveries", "bundles"):
            limited.delete(f"/api/v1/{table}?all=true").raise_for_status()
    assert stored("deliveries", "department") == [("Drinks",)]
    assert stored("bundles", "sku", "component") == [("GIFT", "CAN"), ("SIX", "CAN")]


def test_a_run_reads_every_bundle_whoever_asks(loaded):
    with acting_as(Actor("buyer", "planner", ("Drinks",))), reading() as session:
        source = StoredSource(session)
        assert (len(source.table("bundles")), source.count("bundles")) == (3, 3)
        assert source.values("deliveries", "department") == ["Drinks"]
