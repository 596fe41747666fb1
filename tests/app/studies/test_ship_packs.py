import pytest

from app.costs import saved
from app.database import writing
from app.runs.submitting import prepare_run
from packwise.base.errors import InvalidInputError
from packwise.ship_packs import COMPONENTS
from packwise.studies.ship_packs import inputs
from tests.support.data import load, load_small_chain, run_study, steady_sales


def picking(**settings):
    return run_study(skus="SOAP", **settings).by_sku("recommendations")["SOAP"]["current_picking"]


@pytest.mark.parametrize("method", ["replay", "formula"])
def test_a_run_recommends_or_skips_every_sku_and_its_savings_add_up(any_home, method):
    load_small_chain()
    run = run_study(method=method)
    found = run.by_sku("recommendations")
    assert (found["MILK"]["change"], found["MILK"]["main_component"]) == ("smaller", "spoilage")
    assert (found["SOAP"]["change"], found["SOAP"]["main_component"]) == ("larger", "picking")
    assert run.tables["skipped"] == [
        {"sku": "PAN", "name": "Frying pan", "reason": "No unit cost in the catalogue"}
    ]
    totals = {(row["sku"], row["pack"]): row["total"] for row in run.tables["curves"]}
    for sku, row in found.items():
        parts = sum(row[f"current_{name}"] - row[f"recommended_{name}"] for name in COMPONENTS)
        on_curve = totals[sku, row["current_pack"]] - totals[sku, row["recommended_pack"]]
        assert row["saving"] == pytest.approx(parts) == pytest.approx(on_curve)
    assert run.summary["total_saving"] == pytest.approx(
        sum(row["saving"] for row in found.values())
    )
    assert sum(run.summary["saving_by_component"].values()) == pytest.approx(
        run.summary["total_saving"]
    )


def test_catalogue_values_reach_the_model(home):
    # The case that tests/packwise/ship_packs/test_components.py works by hand.
    load(
        "skus",
        "sku,pack,unit_cost,price,shelf_life_days,removal_days,markdown_days,markdown_rate,"
        "repacked,standard_box,unit_length_cm,unit_width_cm,unit_height_cm,allowed_packs\n"
        "A,14,5,99,5,1,3,0.25,yes,yes,10,10,10,7 14\n",
    )
    load("stores", "store,delivery_days\nS0,Mon\nS1,7\n")
    load("listings", "sku,store,reorder_point,price,shelf_capacity\nA,S0,9,1,1\nA,S1,0,8,10\n")
    load(
        "boxes",
        "box,length_cm,width_cm,height_cm,boxes_per_pallet\nsmall,13,10,100,80\nbig,14,10,100,40\n",
    )
    load("sales", steady_sales({"A": 2}, stores=["S1"]))
    today = run_study().by_sku("recommendations")["A"]
    packs = (727 + 540) / 14
    expected = {
        "spoilage": 540 * 5,
        "markdown": 363 * 8 * 0.25,
        "processing": packs * 0.08,
        "transport": packs / 40 * 12,
        "extra_handling": 90 * 4 * 0.02,
    }
    assert {name: today[f"current_{name}"] for name in expected} == pytest.approx(expected)
    assert (today["recommended_pack"], today["box"]) == (7, "small")


def test_a_dcs_rate_beats_the_chains_and_a_runs_beats_both(home):
    # Each of the two stores takes 3 × 364 ÷ 2 = 546 packs.
    load_small_chain()
    assert picking() == pytest.approx(546 * 0.4)
    with writing() as session:
        saved.change(session, {"picking_cost": 0.3})
    load("stores", "store,dc\nS1,NORTH\n")
    load("dcs", "dc,picking_cost\nNORTH,0.5\nEAST,9\n")
    assert picking() == pytest.approx(546 * 0.8)
    assert picking(picking_cost=1) == pytest.approx(546 * 2)


def test_components_are_switched_by_department_and_by_run(home):
    load_small_chain()
    assert picking(exclude_components="picking") == 0
    with writing() as session:
        saved.set_components(session, {"Home": ["store_inventory"]})
    assert picking() == 0
    assert picking(include_components=["picking"]) == pytest.approx(546 * 0.4)


def test_a_forecast_is_used_where_there_is_one(home):
    load_small_chain()
    before = run_study().by_sku("recommendations")
    load("forecasts", steady_sales({"SOAP": 30}))
    after = run_study().by_sku("recommendations")
    assert after["SOAP"]["current_store_inventory"] > 5 * before["SOAP"]["current_store_inventory"]
    assert "own_forecast" not in after["SOAP"]["assumptions"]
    assert after["MILK"] == before["MILK"]


def test_a_result_depends_on_the_seed_but_not_on_the_other_skus_or_the_parts(home, monkeypatch):
    load("skus", "sku,unit_cost,pack,shelf_life_days\nA,1,12,4\nB,1,12,4\n")
    load("sales", steady_sales({"A": 1, "B": 1}), grain="week")
    together = run_study()
    monkeypatch.setattr(inputs, "_SKUS_A_PART", 1)
    assert run_study().tables == together.tables
    alone = run_study(skus=["B"]).by_sku("recommendations")
    assert alone["B"] == together.by_sku("recommendations")["B"]
    assert run_study(seed=2).summary != together.summary


def test_a_short_window_is_scaled_and_flagged(home):
    load_small_chain()
    run = run_study(weeks=13, end="2024-06-30")
    soap = run.by_sku("recommendations")["SOAP"]
    assert (run.summary["start"], run.summary["end"]) == ("2024-04-01", "2024-06-30")
    assert soap["yearly_units"] == pytest.approx(2 * 3 * 364)
    assert "short_history" in soap["warnings"]


def test_a_pack_that_saves_by_running_out_is_flagged(client):
    load("skus", "sku,unit_cost,pack\nA,500,12\n")
    load("listings", "sku,store,reorder_point\nA,S1,0\n")
    load("sales", steady_sales({"A": 1}, stores=["S1"]))
    run = run_study()
    assert "fill_rate_falls" in run.by_sku("recommendations")["A"]["warnings"]
    assert "on 1 SKU whose fill rate falls" in run.job.warnings[-1]
    above, below = client.get(f"/runs/{run.job.id}/sku?sku=A").text.split("About this run")
    assert "placeholders" in above
    assert ("on 1 SKU" in above, "on 1 SKU" in below) == (False, True)
    load("skus", "sku,price\nA,500.01\n")
    run = run_study(include_components="lost_sales")
    assert "fill_rate_falls" in run.by_sku("recommendations")["A"]["warnings"]
    assert not any("fill rate" in warning for warning in run.job.warnings)


def test_unknown_and_unsold_skus_are_skipped_by_name(home):
    load_small_chain()
    load("skus", "sku,unit_cost,pack\nIDLE,1,6\n")
    run = run_study(skus=["IDLE", "GHOST", "PAN"])
    assert [(row["sku"], row["reason"]) for row in run.tables["skipped"]] == [
        ("GHOST", "Not in the catalogue"),
        ("PAN", "No unit cost in the catalogue"),
        ("IDLE", "No sales in the period"),
    ]
    assert run.job.headline.startswith("No SKU could be costed")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tolerence": 0}, 'Did you mean "tolerance"'),
        ({"tolerance": -1}, "tolerance: must be at least 0"),
        ({"picking_cost": float("nan")}, "picking_cost: must be a number"),
        ({"method": "guess"}, "method: must be 'replay' or 'formula'"),
        ({"skus": ["X", "Y"]}, "not in the catalogue: X, Y"),
        ({"supplier": "Nobody"}, 'no SKU has the supplier "Nobody". Try: Bright, Meadow'),
        ({"supplier": "MEAD"}, "Try: Meadow."),
        ({"supplier": "Brihgt"}, r"Try: Bright\."),
        ({"category": "Soap"}, "No category is loaded"),
        ({"supplier": "Meadow", "department": "Home"}, "No SKU meets all"),
        ({"end": "2020-01-01"}, "sales on file run from 1 Jan 2024 to 29 Dec 2024"),
        ({"include_components": "picking", "exclude_components": "picking"}, "both counted"),
    ],
)
def test_a_run_that_cannot_work_is_refused_before_it_is_queued(home, settings, message):
    load_small_chain()
    with pytest.raises(InvalidInputError, match=message):
        prepare_run("ship-packs", settings)
