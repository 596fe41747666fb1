"""One clock and one set of supply terms in ship packs, reorder points and transfers."""

from datetime import date, timedelta

import pandas as pd
import pytest

from packwise import Retailer

THURSDAY = date(2024, 3, 28)
DAYS = 84


def after(days):
    return THURSDAY + timedelta(days)


def retailer(store=None, sku=None, last=THURSDAY, **tables):
    """Ten a day in A, whose shelf is empty, and a spare store B."""
    days = pd.date_range(end=last, periods=DAYS)
    given = {
        "skus": [
            {"sku": "X", "department": "Home", "unit_cost": 1, "price": 3, "pack": 1} | (sku or {})
        ],
        "stores": [{"store": "A", "delivery_days": "7"} | (store or {}), {"store": "B"}],
        "sales": {"sku": "X", "store": "A", "date": days, "units": 10},
        "stock": {"sku": "X", "store": ["A", "B"], "on_hand": [0, 500]},
    }
    return Retailer(**{name: pd.DataFrame(rows) for name, rows in (given | tables).items()})


def order(chain, **settings):
    """Return the days from the run's evening to A's order and its delivery, and those it lasts."""
    tables = chain.run("reorder-points", **settings).tables
    (row,) = tables["orders"].itertuples()
    days = [(each - THURSDAY).days for each in (row.order_date, row.delivery_date)]
    return *days, tables["policies"]["risk_days"].item()


def listing(**terms):
    return [{"sku": "X", "store": "A", **terms}]


@pytest.mark.parametrize("lead", [1, 2, 3, 5])
def test_an_order_arrives_after_its_lead_in_every_study(lead):
    chain = retailer({"lead_days": lead})
    assert order(chain) == (0, lead, lead)
    assert order(chain, defaults="0.1.0") == (1, lead + 2, lead + 1)

    # The store orders ten whenever it has none, and so sells on one day in every `lead`.
    bare = retailer({"lead_days": lead}, {"pack": 10}, listings=listing(reorder_point=0))
    replayed = bare.run("ship-packs", stress_tests="never").tables["recommendations"]
    assert replayed["current_fill_rate"].item() == pytest.approx(1 / lead, abs=1.5 / DAYS)
    played = bare.run("transfer-simulation", trip_cost=1, rankings=["largest"], detections=["base"])
    control = played.tables["scenarios"].query("detection == 'none'")
    assert control["fill_rate"].item() == pytest.approx(1 / lead, abs=1.5 / 56)

    moved = chain.run("transfers", trip_cost=1, trip_days=0).tables["transfers"]
    assert moved["sales_won"].sum() == pytest.approx(10 * (lead - 1), abs=1.5)
    assert all(f"delivery on {after(lead).day} " in reason for reason in moved["reason"])


@pytest.mark.parametrize(
    ("store", "expected"),
    [
        ({"delivery_days": "Tue Sat", "lead_days": 2}, (0, 2, 5)),
        ({"delivery_days": None}, (0, 1, 3)),
        ({"lead_days": 0}, (0, 1, 1)),
        ({"lead_days": 0, "order_time": "morning"}, (1, 1, 1)),
        ({"lead_days": 2, "order_time": "morning"}, (1, 3, 3)),
        (
            {"delivery_days": "Mon", "delivery_weeks": 2, "first_delivery": "2024-01-03"},
            (10, 11, 14),
        ),
    ],
)
def test_the_stores_calendar_dates_its_order(store, expected):
    assert order(retailer(store)) == expected


def test_terms_come_from_the_listing_then_the_department_then_the_store():
    store = {"delivery_days": "Mon", "delivery_weeks": 2, "first_delivery": "2024-01-01"}
    home = [{"store": "A", "department": "Home", "delivery_days": "Sun", "lead_days": 3}]
    assert order(retailer(store, deliveries=home)) == (0, 3, 9)
    assert order(retailer(store, {"department": "Fresh"}, deliveries=home)) == (10, 11, 14)
    assert order(retailer(store, deliveries=home, listings=listing(lead_days=1))) == (2, 3, 7)
    assert order(retailer(store, deliveries=home, listings=listing(delivery_days="7"))) == (0, 3, 3)


def test_a_listings_own_flow_and_lead_win():
    direct = {"flow": "direct", "supplier_lead_days": 6}
    assert order(retailer(sku={"flow": "direct"}))[1] == 1
    assert order(retailer(sku=direct, listings=listing(lead_days=2)))[1] == 2
    assert order(retailer(sku=direct, listings=listing(flow="cross_dock")))[1] == 7
    assert order(retailer(sku=direct, listings=listing(flow="stocked")))[1] == 1


def test_each_store_bears_the_picking_of_its_own_dc_and_flow():
    def picking(**tables):
        dcs = [{"dc": "N", "picking_cost": 0.5}, {"dc": "S", "picking_cost": 2}]
        run = retailer({"dc": "N"}, dcs=dcs, **tables).run("ship-packs", stress_tests="never")
        return run.tables["recommendations"]["current_picking"].item() / 3640

    home = [{"store": "A", "department": "Home", "dc": "S"}]
    assert picking() == pytest.approx(0.5)
    assert picking(deliveries=home) == pytest.approx(2)
    assert picking(deliveries=home, listings=listing(dc="N")) == pytest.approx(0.5)
    assert picking(listings=listing(flow="direct")) == 0


def test_a_closure_puts_off_a_delivery_and_is_no_evidence_of_demand():
    friday = [{"store": None, "start": after(1)}]
    assert order(retailer({"delivery_days": "Mon Fri"}, closures=friday)) == (3, 4, 4)
    monday = [{"store": "A", "start": after(4)}]
    assert order(retailer({"delivery_days": "Mon Fri"}, closures=monday)) == (0, 1, 6)

    days = pd.date_range(end=THURSDAY, periods=DAYS)
    sales = {"sku": "X", "store": "A", "date": days.delete(range(-8, -3)), "units": 10}
    shut = [{"store": "A", "start": days[-8], "end": days[-4]}]
    levels = retailer(sales=sales, closures=shut).run("reorder-points").tables["policies"]
    assert levels["daily_units"].item() == pytest.approx(10)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"sku": {"discontinued": after(1)}}, "Discontinued"),
        ({"listings": listing(discontinued=after(-9))}, "Discontinued"),
        ({"store": {"closed": after(0)}}, "Store closed"),
        (
            {"closures": [{"store": "A", "start": after(1), "end": after(999)}]},
            "No delivery day left",
        ),
    ],
)
def test_what_is_no_longer_supplied_gets_no_pack_order_or_transfer(given, reason):
    chain = retailer(**given)
    levels, packs = chain.run("reorder-points"), chain.run("ship-packs")
    for run in (levels, packs):
        assert reason in set(run.tables["skipped"]["reason"])
        named = any("Store A" in each and "A from 29 Mar 2024" in each for each in run.warnings)
        assert named == ("closures" in given)
    assert levels.tables["orders"].empty
    assert packs.tables["recommendations"].empty
    assert chain.run("transfers", trip_cost=1, trip_days=0).tables["transfers"].empty


def test_the_last_order_of_a_line_covers_only_its_last_days():
    assert order(retailer({"delivery_days": "Fri"}, {"discontinued": after(4)})) == (0, 1, 3)
    # Ten a day for two days, and a margin of 11 for the risk, take four packs of eight.
    last = retailer({"delivery_days": "Fri"}, {"discontinued": after(3), "pack": 8})
    assert last.run("reorder-points").tables["orders"]["units"].item() == 32
    late = retailer({"delivery_days": "Wed"}, {"discontinued": after(4)})
    assert late.run("reorder-points").tables["orders"].empty
    assert "ends_soon" in late.run("ship-packs").tables["recommendations"]["warnings"].item()


def test_a_transfer_waits_for_its_receiver_and_leaves_no_shut_store():
    def arrivals(*closures):
        chain = retailer({"lead_days": 9}, closures=list(closures))
        return chain.run("transfers", trip_cost=1).tables["trips"]["arrival_date"].tolist()

    assert arrivals({"store": "A", "start": after(2), "end": after(3)}) == [after(4)]
    assert arrivals({"store": "B", "start": after(1)}) == []
    assert arrivals({"start": after(1)}) == []


def test_a_listings_service_level_sets_its_risk():
    def point(**given):
        run = retailer(listings=listing(**given)).run(
            "reorder-points", variance="larger", timing="store"
        )
        return run.tables["policies"]["reorder_point"].item()

    # Of a Poisson law with a mean of ten, 99% is at most 18 and 80% at most 13.
    assert (point(), point(service_level=0.8)) == (18, 13)


@pytest.mark.parametrize(
    ("study", "settings"), [("reorder-points", {}), ("transfers", {"trip_cost": 1})]
)
def test_a_run_that_moves_stock_warns_of_old_sales(study, settings):
    def warned(age):
        run = retailer(last=date.today() - timedelta(age)).run(study, **settings)
        return any("days ago" in each for each in run.warnings)

    assert [warned(3), warned(4)] == [False, True]


def test_old_defaults_yield_to_released_settings_and_refuse_new_ones():
    chain = retailer({"delivery_days": None})
    assert order(chain, defaults="0.1.0") == (1, 3, 2)
    assert order(chain, defaults="0.1.0", delivery_days="Mon") == (2, 4, 8)
    assert order(chain, variance="larger") == (1, 3, 2)
    assert "because variance" in " ".join(chain.run("reorder-points", variance="errors").warnings)
    with pytest.raises(ValueError, match=r"timing: conflicts with defaults=0\.1\.0"):
        chain.run("reorder-points", defaults="0.1.0", timing="store")
