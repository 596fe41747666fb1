"""Checking and confirming an upload. The test itself does the worker's part."""

import html
import re

from app.work.waiting import see_through
from tests.app.imports.samples import workbook
from tests.support.data import load, stored
from tests.support.servers import connect


def upload(client, table, content):
    return client.post("/imports", data={"table": table}, files={"file": ("a.csv", content)})


def chosen(page):
    """Return what the page's drop-downs would send."""
    menus = re.findall(r'<select id="[^"]+" name="([^"]+)"(.*?)</select>', page.text, re.DOTALL)
    picks = {name: re.search(r'value="([^"]*)" selected', options) for name, options in menus}
    return {name: html.unescape(pick[1]) for name, pick in picks.items() if pick and pick[1]}


def finished(client, page):
    see_through(int(page.url.path.split("/")[2]))
    return client.get(page.url)


def check(client, page, **changes):
    return finished(client, client.post(page.url, data=chosen(page) | changes))


def confirm(client, page):
    return finished(client, client.post(f"{page.url}/confirm"))


def test_a_check_stores_nothing_until_it_is_confirmed_and_is_then_remembered(any_home, client):
    load("skus", "sku,price\nA,1\nB,2\n")
    content = b"Our ref;Ours\nA;1,000\nB;2,500\nC;3,000\n"
    unclear = check(
        client, upload(client, "skus", content), **{"column-sku": "Our ref", "column-price": "Ours"}
    )
    assert "could be 1000 or 1" in unclear.text
    again = client.get(html.unescape(re.search(r'href="([^"]+like=\d+)"', unclear.text)[1]))
    checked = check(client, again, decimal="comma")
    assert "This adds 1 SKU and changes 1." in checked.text
    assert "<td>B</td><td>Price</td><td>2</td><td>2.5</td>" in checked.text
    assert stored("skus", "sku") == [("A",), ("B",)]
    assert "1 added" in confirm(client, checked).text
    assert "1 added" in confirm(client, checked).text
    assert stored("skus", "price") == [("1",), ("2.5",), ("3",)]
    assert chosen(upload(client, "skus", b"Our ref;Ours\nD;4\n")) == {
        "column-sku": "Our ref",
        "column-price": "Ours",
        "decimal": "comma",
    }


def test_faults_are_grouped_and_downloadable_and_the_good_rows_can_be_loaded(client):
    content = b"sku,pack\nA,6\nB,<script>\nC,=1+1\nD,4\nD,8\n,1\n"
    checked = check(client, upload(client, "skus", content))
    assert "Import only the 1 good row" in checked.text
    assert "Rows 3, 4" in checked.text
    assert "<script>" not in checked.text
    lines = client.get(f"{checked.url}/faults.csv").text.splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [
        *([row, "pack"] for row in "3456"),
        ["7", "sku"],
    ]
    assert "5 faulty rows left out" in confirm(client, checked).text
    assert stored("skus", "sku", "pack") == [("A", "6")]


def test_a_sheet_can_be_chosen_and_an_unreadable_file_says_why(client):
    page = upload(client, "skus", workbook(Old=[["sku"], ["A"]], New=[["sku"], ["B"]]))
    assert "Choose a sheet" in page.text
    confirm(client, check(client, client.get(page.url, params={"sheet": "New"})))
    assert stored("skus", "sku") == [("B",)]
    assert "The file is empty" in upload(client, "skus", b"").text


def test_the_api_takes_the_options_and_lists_every_fault(client):
    lines = "sku;store;date;units\nA;S;01/02/2024;1,234\n" + "A;S;01/02/2024;x\n" * 300
    options = {"decimal": "comma", "date_order": "mdy"}
    for more, status in (({}, "failed"), ({"skip_faulty": True}, "done")):
        queued = client.post(
            "/api/v1/imports/sales", files={"file": lines.encode()}, data=options, params=more
        )
        job = see_through(queued.json()["id"])
        assert (job.status, job.summary["fault_groups"][0]["count"]) == (status, 300)
        assert len(client.get(f"/api/v1/imports/{job.id}/faults").text.splitlines()) == 301
    assert stored("sales", "date", "units") == [("2024-01-02", "1.234")]
    assert (
        client.post("/api/v1/imports/skus?encoding=rot13", files={"file": b"a"}).status_code == 422
    )


def test_a_planner_cannot_check_or_confirm_outside_their_department(client, site):
    load("skus", "sku,department,price\nA,Home,77.7\n")
    theirs = check(client, upload(client, "skus", b"sku,price\nA,1\n"))
    with connect(site, "planner", ["Fresh"]) as planner:
        assert planner.post(f"{theirs.url}/confirm").status_code == 404
        assert upload(planner, "stores", b"store\nS\n").status_code == 403
        own = check(planner, upload(planner, "skus", b"sku,price\nA,1\n"))
    assert "not in your departments" in own.text
    assert "77.7" not in own.text
