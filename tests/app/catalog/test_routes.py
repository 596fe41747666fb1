import pytest

from tests.support.data import load, load_small_chain, stored


def test_put_changes_only_the_fields_that_each_row_names(any_home, client):
    load("skus", "sku,name,pack\nA,Apple,6\nB,Bean,12\n")
    rows = [
        {"sku": "A", "pack": 8},
        {"sku": "B", "name": None},
        {"sku": 7, "allowed_packs": [8, 4]},
    ]
    assert client.put("/api/v1/skus", json=rows).json()["added"] == 1
    assert stored("skus", "sku", "name", "pack", "allowed_packs") == [
        ("7", "", "", "4 8"),
        ("A", "Apple", "8", ""),
        ("B", "", "12", ""),
    ]


def test_one_bad_row_refuses_the_request_with_a_problem_document(client):
    response = client.put("/api/v1/skus", json=[{"sku": "A"}, {"sku": "B", "pack": 0, "pak": 1}])
    assert (response.status_code, response.headers["content-type"]) == (
        422,
        "application/problem+json",
    )
    assert [(each["row"], each["field"]) for each in response.json()["errors"]] == [
        (2, "pack"),
        (2, "pak"),
    ]
    assert stored("skus", "sku") == []


@pytest.mark.parametrize(
    ("query", "skus", "total"),
    [
        ("limit=1&offset=1", ["PAN"], 4),
        ("sort=-unit_cost", ["MILK", "SOAP", "PAN", "Z"], 4),
        ("supplier=Bright&q=SOAP", ["SOAP"], 1),
        ("q=éclair", ["Z"], 1),
        ("q=%25", [], 0),
    ],
)
def test_lists_are_paged_sorted_filtered_and_searched(any_home, client, query, skus, total):
    load_small_chain()
    load("skus", "sku,name\nZ,Éclair\n")
    found = client.get(f"/api/v1/skus?{query}").json()
    assert ([row["sku"] for row in found["items"]], found["total"]) == (skus, total)


@pytest.mark.parametrize("query", ["suplier=X", "sort=nothing", "limit=-1"])
def test_a_misspelt_query_is_refused(client, query):
    assert client.get(f"/api/v1/skus?{query}").status_code == 422


def test_sales_are_put_and_paged_across_blocks(any_home, client):
    days = ["2024-01-01", "2024-01-02", "2024-06-01", "2024-06-02"]
    rows = [{"sku": "A", "store": "S", "date": day, "units": 2} for day in days]
    client.put("/api/v1/sales", json=rows).raise_for_status()
    found = client.get("/api/v1/sales?sku=A&offset=1&limit=2").json()
    assert ([row["date"] for row in found["items"]], found["total"]) == (days[1:3], 4)


def test_the_edit_form_shows_an_error_beside_its_field_and_keeps_what_was_typed(client):
    load("dcs", "dc,name\nN/1,North\n")
    form = {"name": "<b>New</b>", "picking_cost": "abc", "dc_service_level": "97.5"}
    refused = client.post("/data/dcs/edit?dc=N/1", data=form)
    assert refused.status_code == 422
    assert 'value="&lt;b&gt;New&lt;/b&gt;"' in refused.text
    assert "is not a number" in refused.text
    assert "Saved." in client.post("/data/dcs/edit?dc=N/1", data=form | {"picking_cost": "1"}).text
    assert stored("dcs", "dc", "name", "dc_service_level") == [("N/1", "<b>New</b>", "0.975")]


def test_adding_a_row_never_overwrites_one(client):
    load("dcs", "dc,name\nN,North\n")
    assert "already exists" in client.post("/data/dcs/edit", data={"dc": "N"}).text
    assert stored("dcs", "name") == [("North",)]


def test_json_sent_as_a_form_is_told_which_header_it_lacks(client):
    as_curl_sends_it = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = client.put("/api/v1/skus", content='[{"sku": "A"}]', headers=as_curl_sends_it)
    assert answer.status_code == 422
    assert "Content-Type: application/json" in answer.json()["detail"]


def test_totals_and_filters_follow_every_kind_of_change(any_home, client):
    def totals():
        return [client.get(f"/api/v1/{name}").json()["total"] for name in ("listings", "sales")]

    load("listings", "sku,store\nA,S\nB,S\n")
    assert totals() == [2, 0]
    load("sales", "sku,store,date,units\nA,S,2024-01-01,1\nA,S,2024-01-02,1\nB,S,2024-01-01,1\n")
    client.put("/api/v1/listings", json=[{"sku": "C", "store": "S"}])
    assert totals() == [3, 3]
    load("sales", "sku,store,date,units\nA,S,2024-01-01,9\n", grain="week")
    assert totals() == [3, 2]
    assert "Acme" not in client.get("/data/skus").text
    client.put("/api/v1/skus", json=[{"sku": "B", "supplier": "Acme"}])
    assert "Acme" in client.get("/data/skus?q=C").text
    client.delete("/api/v1/skus?sku=A")
    assert totals() == [2, 1]
