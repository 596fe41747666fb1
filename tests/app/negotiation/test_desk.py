import re

import pytest

from tests.support.data import load, load_small_chain, run_study
from tests.support.packs import load_varied_chain
from tests.support.servers import connect


def desk(client, run, **query):
    return client.get(f"/api/v1/runs/{run.job.id}/desk", params=query)


def outlay(run, sku, pack):
    """What the units sold cost to buy, and everything that the pack costs."""
    row = run.by_sku("recommendations")[sku]
    point = next(
        each for each in run.tables["curves"] if (each["sku"], each["pack"]) == (sku, pack)
    )
    return point["total"], row["unit_cost"] * row["yearly_units"] * point["fill_rate"]


@pytest.mark.parametrize(("sku", "unit_cost", "pack"), [("MILK", 1, 12), ("SOAP", 0.5, 8)])
def test_an_offer_is_worth_what_a_new_run_at_its_price_says(client, sku, unit_cost, pack):
    load_small_chain()
    run = run_study()
    load("skus", f"sku,unit_cost\n{sku},{unit_cost * 1.04}\n")
    cost, purchases = outlay(run_study(), sku, pack)
    today = run.by_sku("recommendations")[sku]["current_cost"]
    gain = today - cost - (purchases - outlay(run, sku, pack)[1])

    state = desk(client, run, sku=sku, pack=pack, price_change=0.04, one_off_cost=90).json()
    assert state["offer"]["net_gain"] == pytest.approx(gain)
    assert state["offer"]["payback_months"] == pytest.approx(12 * 90 / gain)
    as_amount = desk(client, run, sku=sku, pack=pack, price_change_per_unit=unit_cost * 0.04)
    assert as_amount.json()["offer"]["net_gain"] == pytest.approx(gain)
    rise = next(each for each in state["packs"] if each["pack"] == pack)["break_even_rise"]
    even = desk(client, run, sku=sku, pack=pack, price_change=rise).json()["offer"]
    assert (even["net_gain"], even["payback_months"]) == (pytest.approx(0, abs=1e-9), None)


def test_a_suppliers_offer_covers_the_skus_that_it_moves(client):
    load_varied_chain()
    run = run_study()
    state = desk(client, run, supplier="Spring", pack=8).json()
    assert state["offer"]["left_out"] == ["WATER"]
    saving = outlay(run, "BREAD", 12)[0] - outlay(run, "BREAD", 8)[0]
    assert state["offer"]["saving"] == pytest.approx(saving)
    moved = {each["pack"]: (each["skus"], each["saving"]) for each in state["packs"]}
    assert (moved[8], moved[3][0], moved[6][0]) == ((1, pytest.approx(saving)), 2, 1)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("pack=99", "did not cost a pack of 99 for SOAP"),
        ("pack=six", "Must be a whole number"),
        ("price_change=-100", "Must be more than -100%"),
        ("price_change_per_unit=-3", "out of all proportion"),
        ("price_change=1&price_change_per_unit=1", "not both"),
        ("pack=6&price_change=90", "This offer loses"),
    ],
)
def test_a_viewer_sees_what_is_wrong_with_an_offer(home, site, query, message):
    load_small_chain()
    with connect(site, "viewer") as viewer:
        page = viewer.get(f"/runs/{run_study().job.id}/desk?sku=SOAP&{query}").text
    assert message in page
    assert "Record the decision" not in page


def test_the_request_list_shows_none_of_our_costs(client):
    load_varied_chain()
    run = run_study().job.id
    page = client.get(f"/runs/{run}/request?supplier=Bright").text
    text = re.sub(r"<[^>]*>", " ", page[page.index("<main") : page.index("</main>")])
    assert "Sun lotion" in text
    assert not re.search(r"[€%]|\d\.\d|cost|sav|rate", text, re.IGNORECASE)
    lines = client.get(f"/runs/{run}/request.csv?supplier=Bright").text.splitlines()
    assert not re.search(r"\d\.\d|cost|sav", "".join(lines))
    assert lines[1:] == sorted(lines[1:])
    assert "Walk away" in client.get(f"/runs/{run}/brief?supplier=Bright").text
