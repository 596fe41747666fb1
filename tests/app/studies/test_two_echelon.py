import io
import math
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook

from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from packwise.studies import definition
from packwise.studies.two_echelon import planning
from tests.support.data import MONDAY, load, run_study, stored
from tests.support.needs import shared_data
from tests.support.servers import connect

SKUS = """sku,name,department,supplier,unit_cost,pack,layer_units,pallet_units,flow,\
supplier_lead_days,supplier_review_days
WATER,Still water,Drinks,Spring,0.5,10,200,1000,,28,14
PEN,Pen,Office,Orient,2,12,,,,,
BREAD,Bread,Office,Mill,1,6,50,300,direct,1,1
PAN,Pan,Office,Orient,,4,,,,,
"""


def weekly_sales(figures, weeks=range(20)):
    """Each figure is a mean and a swing, added in odd weeks and taken off in even ones."""
    return "sku,store,date,units\n" + "".join(
        f"{sku},{store},{MONDAY + timedelta(weeks=week)},{mean + swing * (week % 2 * 2 - 1)}\n"
        for (sku, store), (mean, swing) in figures.items()
        for week in weeks
    )


def load_chain():
    load("skus", SKUS)
    load("dcs", "dc,name,picking_cost\nN,North,0.4\n")
    load("stores", "store,dc,delivery_days,lead_days\nS1,N,Mon,7\nS2,N,Mon,7\nS3,,,\n")
    figures = {
        ("WATER", "S1"): (1000, 300),
        ("WATER", "S2"): (20, 0),
        ("PEN", "S1"): (40, 10),
        ("PEN", "S3"): (10, 5),
        ("BREAD", "S1"): (30, 5),
        ("PAN", "S1"): (1, 0),
    }
    load("sales", weekly_sales(figures))


def run(**settings):
    return run_study("two-echelon", **{"replications": 10} | settings)


def policies(finished):
    return {(row["sku"], row["location"]): row for row in finished.tables["policies"]}


def test_a_run_plans_each_dc_and_store_and_its_totals_add_up(any_home):
    load_chain()
    finished = run()
    found, summary = policies(finished), finished.summary
    assert {key: row["lot_size"] for key, row in found.items()} == {
        ("BREAD", "S1"): 6,
        ("PEN", "S3"): 12,
        ("PEN", "Default DC"): 12,
        ("PEN", "S1"): 12,
        ("PEN", "N"): 12,
        ("WATER", "S1"): 200,  # Five layers cost what a pallet does, and the smaller lot wins.
        ("WATER", "S2"): 10,
        ("WATER", "N"): 1000,
    }
    assert min(row["simulated_service_level"] for row in found.values()) > 0.99
    for table in ("policies", "skus", "locations"):
        total = sum(row["stock_value"] for row in finished.tables[table])
        assert total == pytest.approx(summary["stock_value"])
    steps = {row["service_level"]: row["stock_value"] for row in finished.tables["service_steps"]}
    assert steps[0.9] < steps[0.995] == pytest.approx(summary["stock_value"])
    chosen = [row["total"] for row in finished.tables["lot_costs"] if row["status"] == "chosen"]
    assert sum(chosen) == pytest.approx(sum(summary["lot_costs"].values()))
    assert finished.by_sku("skipped")["PAN"]["reason"] == "No unit cost in the catalogue"


def test_catalogue_values_reach_the_formulas(home):
    load_chain()
    finished = run(skus="WATER", approximation="normal", simulate=False)
    found, variance, k = policies(finished), 300**2 * 20 / 19, 2.65207
    local = math.sqrt(200**2 / 12 + 2 * variance)
    centre = math.sqrt(1000**2 / 12 + 5 * variance + (local + 10 / 12**0.5) ** 2)
    assert found["WATER", "S1"]["reorder_point"] == math.ceil(2000 - 100 + k * local)
    assert found["WATER", "N"]["reorder_point"] == math.ceil(7 * 1020 - 500 + k * centre)
    assert found["WATER", "S1"]["simulated_service_level"] is None
    assert "promised service level" in finished.job.headline


def test_the_comparison_is_what_a_change_of_flow_would_give(home):
    load_chain()
    stocked = run(skus="WATER").by_sku("skus")["WATER"]
    load("skus", "sku,flow\nWATER,direct\n")
    direct = run(skus="WATER").by_sku("skus")["WATER"]
    assert stocked["direct_stock_value"] == direct["stock_value"] != stocked["stock_value"]
    assert direct["central_stock_value"] == stocked["stock_value"]
    assert stocked["advice"] == ["fast"]


def test_rates_containers_and_own_customers_reach_the_lot_costs(home):
    def carton(component, location, **settings):
        costs = run(skus="WATER", simulate=False, **settings).tables["lot_costs"]
        return next(row[component] for row in costs if row["location"] == location)

    load_chain()
    assert carton("outbound", "S2") == pytest.approx(104 * (0.4 + 0.05))
    assert carton("outbound", "S2", picking_cost=1) == pytest.approx(104 * 1.05)
    assert carton("storage", "S2", own_customers="S2", pick_face_place_cost=50) == 10
    # 26 orders of 204 cartons, on 3 pallets, at 0.40 a minute.
    assert carton("inbound", "N", container_suppliers="Spring") == pytest.approx(
        26 * (204 * 0.25 + 3 * (8 + 5)) * 0.4
    )


def test_class_targets_rank_the_whole_catalogue(home):
    load_chain()
    # Sales at cost are 510, 100 and 30 a week, so PEN starts at 79.7% and BREAD at 95.3%.
    targets = {"class_a_share": 0.75, "service_level_b": 0.95, "service_level_c": 0.9}
    found = run(**targets).by_sku("skus")
    assert {sku: (row["abc_class"], row["target_service_level"]) for sku, row in found.items()} == {
        "WATER": ("A", 0.995),
        "PEN": ("B", 0.95),
        "BREAD": ("C", 0.9),
    }
    assert run(skus="PEN", **targets).tables["skus"] == [found["PEN"]]


def test_gaps_and_misfits_are_named(home):
    load_chain()
    load("listings", "sku,store\nPEN,S2\n")
    load("skus", "sku,unit_cost,pack\nNEW,1,6\n")
    load("sales", weekly_sales({("NEW", "S1"): (50, 0)}, weeks=[18, 19]), grain="week")
    finished = run(approximation="uniform")
    skus, warnings = finished.by_sku("skus"), " ".join(finished.job.warnings)
    assert {"cartons_only", "no_demand", "default_deliveries"} <= set(skus["PEN"]["assumptions"])
    assert "uniform_unsuited" in skus["PEN"]["warnings"]
    assert "Only cartons are used for 1 SKU" in warnings
    assert "BREAD: A layer of 50 is no multiple of a carton of 6." in warnings
    assert "placeholders" in warnings
    assert finished.by_sku("skipped")["NEW"]["reason"].startswith("Too new")
    unsold = policies(finished)["PEN", "S2"]
    assert (unsold["stock_value"], unsold["simulated_service_level"]) == (0, 1)


def test_a_dc_lot_that_splits_a_stores_is_flagged(home):
    load_chain()
    row = run(skus="WATER", dc_pallet_place_cost=10_000).by_sku("skus")["WATER"]
    assert row["misfits"] == "The DC's lot of 10 is no multiple of a store's 200."


@pytest.mark.parametrize("demand", ["gamma", "history"])
def test_tuning_saves_stock_and_does_not_depend_on_the_parts(home, monkeypatch, demand):
    load_chain()
    settings = {"tune": True, "demand": demand, "working_days": "5"}
    together = run(**settings)
    assert together.summary["stock_value"] < 0.95 * together.summary["untuned_stock_value"]
    assert together.summary["lowest_service_level"] > 0.99
    monkeypatch.setattr(planning, "_MOST_SKUS_A_PART", 1)
    monkeypatch.setattr(definition, "_SKUS_AT_ONCE", 1)
    assert run(**settings).tables == together.tables


def test_a_large_run_gets_fewer_replications_and_a_huge_one_is_refused(home, monkeypatch):
    load_chain()
    assert run(replications=None, skus="BREAD").summary["replications"] == 200
    monkeypatch.setattr(planning, "_USUAL_WORK", 6 * 1920 * 12)
    assert "used 12 replications instead of 200" in " ".join(run(replications=None).job.warnings)
    monkeypatch.setattr(planning, "_MOST_WORK", 1e6)
    with pytest.raises(InvalidInputError, match="Tuning 4 SKUs in 3 stores with 20 replications"):
        prepare_run("two-echelon", {"tune": True})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"service_level": 1}, "service_level: must be less than 1"),
        ({"service_level_c": 0}, "service_level_c: must be more than 0"),
        ({"class_b_share": 0.5}, "class_b_share: must be at least"),
        ({"working_days": 6}, "working_days: must be 5 or 7"),
        ({"tune": True, "simulate": False}, "tune: needs the simulation"),
        ({"own_customers": "S9"}, "own_customers: not in the catalogue: S9"),
        ({"container_suppliers": "Acme"}, "container_suppliers: not in the catalogue: Acme"),
        ({"weeks": 3}, "need 4 whole weeks"),
        ({"sorting_minutes": -1}, "sorting_minutes: must be at least 0"),
    ],
)
def test_a_run_that_cannot_work_is_refused(home, settings, message):
    load_chain()
    with pytest.raises(InvalidInputError, match=message):
        prepare_run("two-echelon", settings)


def test_applying_sets_the_stores_levels_and_leaves_the_rest(client):
    load_chain()
    load("listings", "sku,store,reorder_point,shelf_capacity\nWATER,S1,1,77\nPEN,S2,5,\n")
    finished = run()
    assert "Applied to 5 listings" in client.post(f"/runs/{finished.job.id}/apply").text
    listed = stored("listings", "sku", "store", "reorder_point", "order_up_to", "shelf_capacity")
    point = policies(finished)["WATER", "S1"]["reorder_point"]
    assert ("WATER", "S1", str(point), str(point + 191), "77") in listed
    assert ("PEN", "S2", "5", "", "") in listed


@pytest.mark.parametrize("settings", [{}, {"simulate": False}, {"tune": True}, {"skus": "PAN"}])
def test_pages_and_the_workbook_open(client, settings):
    load_chain()
    load("sales", weekly_sales({("PEN", "<b>S4"): (5, 1)}))
    finished = run(**settings)
    base = f"/runs/{finished.job.id}"
    for path in ["", *(f"/sku?sku={sku}" for sku in finished.by_sku("skus"))]:
        page = client.get(base + path)
        assert page.status_code == 200
        assert not any(text in page.text for text in ("<b>S4", "\\u003cb\\u003eS4", "None"))
    assert client.get(f"{base}/sku?sku=PEN&at=nowhere").status_code == 404
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.get(f"{base}/workbook").content))
    assert "Lots and reorder points" in book.sheet_names


def test_someone_limited_to_a_department_gets_its_own_totals(home, site):
    load_chain()
    whole, own = run(), run(department="Drinks")
    with connect(site, "viewer", ["Drinks"]) as client:
        page = client.get(f"/runs/{whole.job.id}").text
        places = client.get(f"/api/v1/runs/{whole.job.id}/tables/locations").json()["items"]
    assert own.job.headline in page
    assert "BREAD" not in page
    assert places == own.tables["locations"]


def test_real_weekly_sales(home):
    frat = shared_data("frat")
    load("skus", (frat / "skus.csv").read_bytes())
    columns = {"sku": "upc_id", "store": "store_id", "date": "week_end_date"}
    load("sales", (frat / "sales.csv.gz").read_bytes(), columns=columns)
    summary = run(category="BAG SNACKS", replications=5).summary
    assert summary["skus_planned"] >= 10
    assert summary["simulated_service_level"] > 0.99
