from itertools import combinations

import pytest

from tests.support.data import load, run_study
from tests.support.packs import load_varied_chain

BRIGHT = ("SUN", "NEW", "PEN", "BOOK")


@pytest.mark.parametrize(("method", "sizes"), [("replay", 1), ("formula", 2)])
def test_a_supplier_gets_the_cheapest_sizes_on_the_ship_pack_curves(client, method, sizes):
    load_varied_chain()
    curves = {sku: {} for sku in BRIGHT}
    for row in run_study(supplier="Bright", method=method, models="single").tables["curves"]:
        curves[row["sku"]][row["pack"]] = row["total"]

    def cost(packs):
        return sum(min(curve.get(pack, 1e9) for pack in packs) for curve in curves.values())

    best = min(combinations(range(1, 61), sizes), key=cost)
    run = run_study("supplier-packs", method=method, max_sizes=sizes)
    bright = next(row for row in run.tables["suppliers"] if row["supplier"] == "Bright")
    assert bright["packs"] == list(best)
    assert (bright["cost"], bright["unconstrained_cost"]) == pytest.approx(
        (cost(best), cost(range(1, 61)))
    )
    assert {run.by_sku("assignments")[sku]["pack"] for sku in BRIGHT} == set(best)
    assert run.by_sku("assignments")["WATER"]["pack"] <= 6
    for view in ("", "/supplier?supplier=Bright", "/supplier", "/workbook"):
        assert client.get(f"/runs/{run.job.id}{view}").status_code == 200


def test_a_list_of_skus_is_one_group_and_its_unknown_codes_are_named(client):
    load_varied_chain()
    run = run_study("supplier-packs", skus=["SUN", "WATER", "GHOST"])
    assert [(row["supplier"], row["skus"]) for row in run.tables["suppliers"]] == [
        ("Chosen SKUs", 2)
    ]
    assert run.by_sku("skipped")["GHOST"]["reason"] == "Not in the catalogue"
    assert "GHOST" in run.job.warnings[0]
    assert "Chosen SKUs: with packs of" in client.get(f"/runs/{run.job.id}").text


def test_a_group_with_no_pack_in_common_is_named_with_the_skus_that_clash(client):
    load_varied_chain()
    load("skus", "sku,allowed_packs\nSUN,6 12\nPEN,4 8\n")
    run = run_study("supplier-packs", supplier="Bright")
    assert run.job.headline == "Bright: no pack is feasible for all of PEN, SUN."
    assert client.get(f"/runs/{run.job.id}").status_code == 200
    assert len(run_study("supplier-packs", supplier="Bright", max_sizes=2).tables["suppliers"]) == 1


def test_a_run_with_nothing_to_cost_says_so(home):
    load_varied_chain()
    assert run_study("supplier-packs", skus="UNSOLD").job.headline.startswith("No SKU could be")
