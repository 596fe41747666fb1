"""Faults that no single cell shows, and calendars that cannot be read, by every way in."""

import csv
import io

import pandas as pd
import pytest

from packwise import Retailer
from packwise.base.errors import InvalidInputError
from tests.support.data import export, load, stored
from tests.support.forms import form_of, words
from tests.support.servers import connect

# In each, the second row is at fault.
CASES = [
    ("bundles", "sku,component,units\nA,B,1\nC,C,1\n", "component", "C would be made from itself"),
    (
        "closures",
        "store,start,end\nS,2026-03-02,2026-03-02\n,2026-03-02,2026-03-01\n",
        "end",
        "All stores / 2026-03-02 ends on 1 Mar 2026, before it starts on 2 Mar 2026",
    ),
    (
        "stores",
        "store,opened,closed\nS,2020-01-01,\nT,2026-03-02,2026-03-01\n",
        "closed",
        "T closes on 1 Mar 2026, before it opens on 2 Mar 2026",
    ),
    ("stores", "store,delivery_weeks\nS,1\nT,2\n", "delivery_weeks", "needs a first_delivery"),
    (
        "deliveries",
        "store,department,delivery_weeks\nS,D,1\nT,D,3\n",
        "delivery_weeks",
        "T / D has 3 in delivery_weeks",
    ),
    ("stores", "store,delivery_days\nS,3\nT,0\n", "delivery_days", "a date in closed; if for"),
    (
        "deliveries",
        "store,department,delivery_days\nS,D,3\nT,D,None\n",
        "delivery_days",
        "closures",
    ),
    (
        "stores",
        "store,delivery_days\nS,3\nT,every other Wednesday\n",
        "delivery_days",
        "Wed in delivery_days, 2 in delivery_weeks and one such day in first_delivery",
    ),
]


def refusal(table, content, **options):
    with pytest.raises(InvalidInputError) as error:
        load(table, content, **options)
    return error.value


@pytest.mark.parametrize(("table", "content", "field", "cause"), CASES)
def test_a_bad_row_is_refused_by_file_api_form_and_notebook(client, table, content, field, cause):
    rows = list(csv.DictReader(io.StringIO(content)))
    (fault,) = refusal(table, content).faults
    assert (fault.row, fault.field, cause in fault.cause) == (3, field, True)

    answer = client.put(f"/api/v1/{table}", json=rows)
    assert [(each["row"], each["field"]) for each in answer.json()["errors"]] == [(2, field)]
    assert cause in answer.json()["detail"]

    page = form_of(client, f"/data/{table}/edit", "Save").send(**rows[1])
    assert (page.status_code, cause in words(page)) == (422, True)
    assert export(table).count("\n") == 1

    with pytest.raises(ValueError, match=f'Row 2, column "{field}": .*{cause}'):
        Retailer(**{table: pd.DataFrame(rows)})

    assert load(table, content, skip_faulty=True).skipped == 1
    assert export(table).count("\n") == 2


def test_a_second_file_cannot_close_a_circle(any_home):
    # Two ways from A to D are no circle.
    load("bundles", "sku,component,units\nA,B,1\nA,C,1\nB,D,1\nC,D,1\n")
    error = refusal("bundles", "Kit,Child,Qty\nE,B,1\nD,F,1\nF,B,1\nF,G,1\n")
    circle = "would be made from itself, in a circle of bundles: D / F, F / B, B / D (stored)"
    assert str(error).splitlines() == [
        f'Row 3, column "Child": D {circle}',
        f'Row 4, column "Child": F {circle}',
    ]
    assert len(stored("bundles", "sku")) == len(stored("skus", "sku")) == 4


def test_a_circle_through_another_department_does_not_name_its_skus(any_home, site):
    load("skus", "sku,department\nA,Home\nB,Home\nX9,Secret\n")
    load("bundles", "sku,component,units\nB,X9,1\nX9,A,1\n")
    with connect(site, "planner", ["Home"]) as limited:
        answer = limited.put("/api/v1/bundles", json=[{"sku": "A", "component": "B", "units": 1}])
    assert answer.json()["detail"].endswith("bundles: A / B, with bundles of other departments")


def test_a_partial_update_is_judged_with_what_is_stored(any_home, client):
    load("stores", "store,opened,delivery_weeks,first_delivery\nS,2026-03-02,2,2026-03-04\n")
    assert str(refusal("stores", "store,closed\nS,2026-03-01\n")).endswith(
        'opens on 2 Mar 2026 (its "opened" is already stored)'
    )
    assert refusal("stores", "store,first_delivery\nS,\n").faults[0].field == "first_delivery"
    assert refusal("deliveries", "store,department,delivery_weeks\nS,D,2\n").faults[0].row == 2
    page = form_of(client, "/data/stores/edit?store=S", "Save").send(first_delivery="")
    assert (page.status_code, "needs a first_delivery" in words(page)) == (422, True)
    load("stores", "store,delivery_weeks\nS,4\n")
    halves = [{"store": "T", "delivery_weeks": 2}, {"store": "T", "first_delivery": "2026-03-04"}]
    client.put("/api/v1/stores", json=halves).raise_for_status()
    assert stored("stores", "delivery_weeks") == [("4",), ("2",)]


def test_a_refusal_says_why_the_first_delivery_was_not_read(home):
    content = "store,delivery_weeks,first_delivery\nS,2,03/04/2026\n"
    assert "--date-order dmy" in str(refusal("stores", content))
    load("stores", content, date_order="dmy")
    assert stored("stores", "first_delivery") == [("2026-04-03",)]
