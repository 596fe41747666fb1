"""Promotions, by file, page and API, and as a study gets them."""

import io
from datetime import date

import pandas as pd
import pytest

from app.base.actor import Actor, acting_as
from app.database import reading
from app.runs.source import StoredSource
from packwise import Retailer
from packwise.base.errors import InvalidInputError
from packwise.notebook.source import FrameSource
from tests.support.data import export, load, stored
from tests.support.forms import form_of, words
from tests.support.servers import connect

HEADER = "sku,store,start,end\n"
OFFERS = (
    "sku,store,start,end,kind,discount\nCAN,S1,2026-03-02,2026-03-08,Leaflet,0.2\n"
    "CAN,,2026-03-04,,,\nGLASS,,2026-03-02,2026-03-31,,\n,,2026-03-01,2026-03-07,Feast,\n"
)


@pytest.fixture
def loaded(any_home):
    load("skus", "sku,department\nCAN,Drinks\nGLASS,Home\n")
    load("promotions", OFFERS)


def refusal(lines, header=HEADER):
    with pytest.raises(InvalidInputError) as refused:
        load("promotions", header + lines)
    return [(fault.row, fault.cause) for fault in refused.value.faults]


def test_a_skus_rows_come_with_those_of_all_skus_once(loaded):
    frames = FrameSource({"promotions": pd.read_csv(io.StringIO(OFFERS))}, {})
    with acting_as(Actor("buyer", "planner", ("Drinks",))), reading() as session:
        many = ["CAN", *map(str, range(600))]
        found = StoredSource(session).table("promotions", many)
        pd.testing.assert_frame_equal(found, frames.table("promotions", many))
    assert found.iloc[:, :4].to_numpy().tolist() == [
        ["", "", date(2026, 3, 1), date(2026, 3, 7)],
        ["CAN", "", date(2026, 3, 4), None],
        ["CAN", "S1", date(2026, 3, 2), date(2026, 3, 8)],
    ]
    assert frames.table("skus")["sku"].tolist() == ["CAN", "GLASS"]


def test_overlaps_name_both_rows_in_a_file_and_in_a_frame(home):
    lines = "A,S,2026-01-01,2026-01-31\nA,S,2026-01-05,\nA,S,2026-01-31,\nA,S,2026-02-01,\n"
    long = "overlaps the promotion from 1 Jan 2026 to 31 Jan 2026 (row 2)"
    assert refusal(lines) == [
        (2, "A / S / 2026-01-01 overlaps the promotion from 5 Jan 2026 to 5 Jan 2026 (row 3)"),
        (3, f"A / S / 2026-01-05 {long}"),
        (4, f"A / S / 2026-01-31 {long}"),
    ]
    with pytest.raises(ValueError, match=r"Row 3.*31 Jan 2026 \(row 1\)"):
        Retailer(promotions=pd.read_csv(io.StringIO(HEADER + lines)))


def test_rows_are_judged_with_the_stored_ones(loaded):
    for line in ("CAN,S1,2026-03-08,\n", "CAN,S1,2026-02-01,2026-03-02\n"):
        ((row, cause),) = refusal(line)
        assert (row, cause.endswith("2 Mar 2026 to 8 Mar 2026 (stored)")) == (2, True)
    assert "ends on 1 Mar 2026, before it starts" in refusal("CAN,S1,2026-03-02,2026-03-01\n")[0][1]
    assert "99.99%" in refusal("2026-05-01,1\n", "start,discount\n")[0][1]
    report = load("promotions", f"{HEADER}CAN,S1,2026-03-02,2026-03-03\nCAN,S1,2026-03-04,\n")
    assert (report.added, report.updated) == (1, 1)


def test_skipping_a_faulty_row_leaves_no_overlap_with_its_stored_version(loaded):
    lines = "GLASS,,2026-03-02,2026-03-05\nGLASS,,2026-03-05,\nGLASS,,2026-03-20,\n,,2026-04-01,\n"
    report = load("promotions", HEADER + lines, skip_faulty=True)
    assert (report.added, report.updated, report.skipped) == (1, 0, 3)


def test_usual_headers_and_the_words_for_all(home):
    text = "Artikel;Filiale;Gültig ab;Gültig bis;Aktionsart;Rabatt %\n"
    load("promotions", f"{text}All SKUs;All stores;13.04.2026;19.04.2026;Prospekt;20\n")
    assert export("promotions").splitlines()[1] == ",,2026-04-13,2026-04-19,Prospekt,0.2"


def test_pages_add_and_list_them_and_a_sku_or_a_store_takes_its_own(loaded, client):
    form = form_of(client, "/data/promotions/edit", "Save")
    assert "overlaps the promotion" in words(form.send(start="2026-03-07"))
    form_of(client, "/data/promotions/edit", "Save").send(start="2026-03-08", discount="15")
    assert "All SKUs All stores 8 Mar 2026" in words(client.get("/data/promotions"))
    assert client.delete("/api/v1/stores?store=S1").json()["deleted"]["promotions"] == 1
    assert client.delete("/api/v1/skus?all=true").json()["deleted"]["promotions"] == 2
    assert stored("promotions", "sku", "discount") == [("", ""), ("", "0.15")]


def test_someone_limited_sees_those_of_all_skus_and_changes_only_their_own(loaded, site):
    with connect(site, "planner", ["Home"]) as limited:
        seen = limited.get("/api/v1/promotions").json()["items"]
        assert [row["sku"] for row in seen] == [None, "GLASS"]
        assert limited.put("/api/v1/promotions", json=seen).json()["unchanged"] == 2
        new = {"start": "2026-06-01"}
        for row in (new, new | {"sku": "CAN"}, new | {"sku": "NEW"}, seen[0] | {"kind": "Mine"}):
            assert limited.put("/api/v1/promotions", json=[row]).status_code == 403
        assert limited.delete("/api/v1/promotions?sku=").status_code == 403
        limited.put("/api/v1/promotions", json=[new | {"sku": "GLASS"}]).raise_for_status()
        assert limited.delete("/api/v1/promotions?all=true").json()["deleted"] == {"promotions": 2}
    assert stored("promotions", "sku") == [("",), ("CAN",), ("CAN",)]
