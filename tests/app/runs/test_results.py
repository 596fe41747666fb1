import csv
import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from app.runs.submitting import prepare_run, queue_run
from tests.support.data import finish, load, load_small_chain, run_study

HOSTILE = '=1+1<script>alert("x")</script>'


@pytest.fixture
def run(any_home):
    load_small_chain()
    load("skus", f'sku,name\nMILK,"{HOSTILE.replace(chr(34), chr(34) * 2)}"\n')
    return run_study()


def table(client, run, path):
    return client.get(f"/api/v1/runs/{run.job.id}/tables/{path}")


def test_result_tables_are_paged_sorted_and_filtered(run, client):
    def skus(query):
        return [
            row["sku"] for row in table(client, run, f"recommendations?{query}").json()["items"]
        ]

    assert skus("") == skus("sort=-current_pack") == ["MILK", "SOAP"]
    assert skus("sort=saving") == skus("sort=-sku") == ["SOAP", "MILK"]
    assert skus("supplier=Bright") == skus("q=hand") == skus("offset=1") == ["SOAP"]
    assert skus("assumptions=no_shelf_life") == ["SOAP"]
    # MILK has packs 1 to 48, and SOAP 1 to 24.
    curves = table(client, run, "curves?offset=47&limit=2").json()
    assert [(row["sku"], row["pack"]) for row in curves["items"]] == [("MILK", 48), ("SOAP", 1)]
    assert (curves["total"], table(client, run, "curves?sku=SOAP").json()["total"]) == (72, 24)


def test_users_text_stays_text_in_pages_csv_and_the_workbook(run, client):
    for path in ("", "/sku?sku=MILK", "/tables/recommendations"):
        page = client.get(f"/runs/{run.job.id}{path}").text
        assert "=1+1&lt;script&gt;" in page
        assert "<script>alert" not in page
    rows = list(csv.DictReader(io.StringIO(table(client, run, "recommendations.csv").text)))
    assert rows[0]["name"] == f"'{HOSTILE}"
    workbook = zipfile.ZipFile(io.BytesIO(client.get(f"/runs/{run.job.id}/workbook").content))
    assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())


def test_the_workbook_has_each_components_cost_today_and_after(run, client):
    content = client.get(f"/api/v1/runs/{run.job.id}/workbook").content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    header, first, _ = book.get_sheet_by_name("Recommendations").to_python()
    milk, expected = dict(zip(header, first, strict=True)), run.by_sku("recommendations")["MILK"]
    assert milk["Name"] == HOSTILE
    assert (milk["Spoilage today"], milk["Picking after"]) == pytest.approx(
        (expected["current_spoilage"], expected["recommended_picking"])
    )
    assert ["Picking", "€0.2 a pack"] in book.get_sheet_by_name("Summary").to_python()


def test_a_finished_run_keeps_its_own_rates_and_names(run, client):
    before = client.get(f"/runs/{run.job.id}/sku?sku=SOAP").text
    client.patch("/api/v1/costs", json={"picking_cost": 5, "currency": "USD"})
    load("skus", "sku,name,pack\nSOAP,Renamed,9\n")
    assert client.get(f"/runs/{run.job.id}/sku?sku=SOAP").text == before


def test_a_run_is_listed_cancelled_and_deleted(client):
    load_small_chain()
    path = f"/api/v1/runs/{queue_run(prepare_run('ship-packs', {'supplier': 'Bright'})).id}"
    assert client.get("/api/v1/runs?status=queued").json()["items"][0]["name"] == "Bright"
    assert client.get(f"{path}/tables/skipped").status_code == 409
    assert client.post(f"{path}/cancel").json()["status"] == "cancelled"
    assert [line["message"] for line in client.get(f"{path}/log").json()] == ["Queued", "Cancelled"]
    assert client.delete(path).status_code == 204
    assert client.get(path).status_code == 404


@pytest.mark.parametrize("listed", [b"SOAP\nPAN\n", b"Name,SKU\nx,SOAP\ny,PAN\n"])
def test_the_form_takes_pasted_and_uploaded_lists(client, listed):
    load_small_chain()
    form = {"study": "ship-packs", "skus": "MILK, SOAP", "tolerance": "2.5", "pallet_cost": "9"}
    started = client.post("/runs/new", data=form, files={"sku_file": ("list.csv", listed)})
    settings = finish(int(started.url.path.split("/")[-1])).job.settings
    assert settings["skus"] == ["MILK", "SOAP", "PAN"]
    assert (settings["tolerance"], settings["pallet_cost"]) == (0.025, 9)
