"""The SKU whose history another inherits."""

import pandas as pd
import pytest

from packwise import Retailer
from packwise.base.errors import InvalidInputError
from tests.support.data import load, stored
from tests.support.servers import connect


def links():
    return dict(stored("skus", "sku", "replaces"))


def test_an_unknown_sku_is_added_and_a_deleted_one_is_forgotten(any_home, client):
    report = load("skus", "sku,replaces\nA,B\nB,OLD\n")
    assert (report.added, report.notes) == (2, ["1 new SKU with no details: OLD."])
    client.delete("/api/v1/skus?sku=B").raise_for_status()
    assert links() == {"A": "", "OLD": ""}


def test_a_circle_names_its_rows(any_home):
    load("skus", "sku,replaces\nA,B\n")
    with pytest.raises(InvalidInputError) as refused:
        load("skus", "sku,replaces\nB,C\nC,A\nD,A\nE,E\n")
    circle = "B replaces C (row 2), C replaces A (row 3), A replaces B (stored)"
    assert [(fault.row, fault.cause) for fault in refused.value.faults] == [
        (2, f"B would inherit its own history: {circle}"),
        (3, f"C would inherit its own history: {circle}"),
        (5, "E would inherit its own history: E replaces E (row 5)"),
    ]
    load("skus", "sku,replaces\nA,\nB,A\n")
    assert links() == {"A": "", "B": "A"}
    with pytest.raises(ValueError, match=r"A replaces B \(row 1\), B replaces A \(row 2\)"):
        Retailer(skus=pd.DataFrame({"sku": ["A", "B"], "replaces": ["B", "A"]}))


def test_a_column_of_a_like_name_must_hold_skus(home):
    (note, *_) = load("skus", "sku,Predecessor\nA,Y\nB,N\n").notes
    assert '"Predecessor" was not loaded as replaces' in note
    load("skus", "sku,Vorgänger\nC,D\nD,A\n")
    assert links() == {"A": "", "B": "", "C": "D", "D": "A"}


def test_someone_limited_inherits_only_from_their_own_departments(any_home, site):
    load("skus", "sku,department,replaces\nCAN,Drinks,\nCUP,Home,CAN\nJUG,Home,\n")
    with connect(site, "planner", ["Home"]) as limited:

        def put(**replaces):
            rows = [{"sku": k, "department": "Home", "replaces": v} for k, v in replaces.items()]
            return limited.put("/api/v1/skus", json=rows).status_code

        assert (put(JUG="CAN"), put(JUG="UNKNOWN")) == (403, 403)
        assert (put(CUP="CAN"), put(JUG="MUG", MUG=None)) == (200, 200)
    assert links() == {"CAN": "", "CUP": "CAN", "JUG": "MUG", "MUG": ""}
