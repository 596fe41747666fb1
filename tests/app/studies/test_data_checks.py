import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from packwise.retail.doubts import doubts_about
from tests.support.data import export, load, run_study, stored
from tests.support.packs import load_varied_chain
from tests.support.servers import connect

SOUND = {"unit_cost": 1, "price": 2, "pack": 6, "unit_weight_kg": 0.5, "shelf_life_days": 9} | {
    f"unit_{side}_cm": 10 for side in ("length", "width", "height")
}


@pytest.mark.parametrize(
    ("changes", "checks"),
    [
        ({}, []),
        ({"unit_cost": None}, ["no_cost"]),
        ({"price": 0.9}, ["price"]),
        ({"unit_weight_kg": 500}, ["weight"]),
        ({"unit_weight_kg": 0.002}, ["weight"]),
        ({"pack": 120}, ["weight"]),
        ({"unit_weight_kg": None, "unit_width_cm": 900}, ["no_weight", "size"]),
        ({"unit_width_cm": None}, ["no_size"]),
        ({"shelf_life_days": 9999}, ["shelf_life"]),
        ({"removal_days": 9}, ["shelf_life"]),
        ({"shelf_life_days": None}, []),
        ({"shelf_life_days": None, "peers_perish": True}, ["no_shelf_life"]),
        ({"case_pack": 20, "season_end_week": 3}, ["packs", "season"]),
    ],
)
def test_doubtful_values_are_found(changes, checks):
    sku = {name: value for name, value in (SOUND | changes).items() if value is not None}
    assert [doubt.check for doubt in doubts_about(sku)] == checks


@pytest.fixture
def check(home):
    load_varied_chain()
    load("skus", "sku,price\nPEN,3\n")
    load("sales", "sku,store,date,units\nBREAD,S1,2024-03-04,700\n")
    return run_study("data-checks")


def test_a_check_lists_doubts_worst_first_and_each_season(check, client, site):
    doubts = [(row["sku"], row["check"]) for row in check.tables["doubts"]]
    assert doubts[:4] == [
        ("PEN", "price"),
        ("BREAD", "outlier"),
        ("NEW", "short_history"),
        ("UNSOLD", "no_sales"),
    ]
    seasons = {sku: row["season_start_week"] for sku, row in check.by_sku("seasons").items()}
    assert seasons == {"BOOK": 20, "SUN": 20}
    for view in ("", "/seasons", "/sku?sku=BREAD", "/sku?sku=UNSOLD", "/workbook"):
        assert client.get(f"/runs/{check.job.id}{view}").status_code == 200
    with connect(site, "planner", ["Food"]) as buyer:
        assert "1 of 2 SKUs" in buyer.get(f"/runs/{check.job.id}").text
        others = buyer.post(f"/runs/{check.job.id}/corrections", data={"sku": "PEN", "price": 9})
        assert others.status_code == 404


def test_corrections_on_the_page_reach_the_next_run(check, client):
    path = f"/runs/{check.job.id}/corrections"
    refused = client.post(path, data={"sku": "PEN", "price": "five"})
    assert (refused.status_code, 'value="five"' in refused.text) == (422, True)
    assert "Changed since" in client.post(path, data={"sku": "PEN", "price": "5"}).text
    client.post(path, data={"sku": "SUN", "no_season": "yes", "page": "1"})
    client.post(path, data={"sku": "BOOK", "season_start_week": "48", "season_end_week": "2"})
    outlier = {
        name: check.tables["outliers"][0][name] for name in ("sku", "store", "date", "grain")
    }
    client.post(f"{path}/sales", data=outlier | {"units": "7"})

    again = run_study("data-checks")
    assert not {"price", "outlier"} & set(again.summary["doubts_by_check"])
    assert [(row["sku"], row["source"]) for row in again.tables["seasons"]] == [
        ("BOOK", "catalogue")
    ]
    found = run_study().by_sku("recommendations")
    assert (found["SUN"]["model"], found["BOOK"]["season_start_week"]) == ("single", 48)


def test_the_correction_workbook_goes_back_through_the_sku_import(check, client, tmp_path):
    before, path = export("skus"), tmp_path / "corrections.xlsx"
    path.write_bytes(client.get(f"/runs/{check.job.id}/corrections.xlsx").content)
    load("skus", path.read_bytes())
    assert export("skus") == before

    cells = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    cells[1][cells[0].index("price")] = 5
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(cells):
            sheet.write_row(number, 0, row)
    load("skus", path.read_bytes())
    assert ("PEN", "5") in stored("skus", "sku", "price")
