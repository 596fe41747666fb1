"""Lot costs worked by hand. A minute costs 1, so minutes and money are the same figures."""

from dataclasses import replace

import pytest

from packwise.two_echelon import HandlingRates, Network, Product, choose_lots

RATES = HandlingRates(
    capital_rate=0.1,
    hourly_labour_cost=60,
    loose_carton_minutes=0.5,
    palletising_minutes=11,
    unloading_minutes=2,
    sorting_minutes=7,
    floor_putaway_minutes=3,
    rack_putaway_minutes=5,
    high_bay_putaway_minutes=4,
    store_putaway_minutes=6,
    store_checking_share=0.5,
    mixed_pallet_skus=10,
    picking_cost=0.2,
    carton_stacking_cost=0.1,
    pallet_dispatch_cost=9,
    dc_pallet_place_cost=100,
    dc_carton_place_cost=80,
    pick_face_place_cost=150,
    store_pallet_place_cost=300,
    store_carton_place_cost=200,
)
PRODUCT = Product(unit_cost=2, carton=10, layer=200, pallet=1000)
STORE, CENTRE = 0, 1


def weekly(units, **network):
    return Network([units], [0], delivery_days="Mon", **network)


def cost(component, lot, units, at, product=PRODUCT, **network):
    choice = choose_lots(product, weekly(units, **network), RATES)
    return choice.costs[component][choice.lots.index(lot), at]


@pytest.mark.parametrize(
    ("lot", "units", "order"), [("carton", 95, 100), ("layer", 450, 600), ("pallet", 95, 1000)]
)
def test_capital_is_half_of_the_lots_that_cover_a_review(lot, units, order):
    assert cost("capital", lot, units, STORE) == pytest.approx(order / 2 * 2 * 0.1)


@pytest.mark.parametrize(
    ("lot", "units", "places"),
    [
        ("carton", 200, 1 / 5),
        ("carton", 210, 1),
        ("carton", 2010, 2),
        ("layer", 400, 1 / 2),
        ("layer", 600, 1),
        ("layer", 2200, 2),
        ("pallet", 100, 1),
        ("pallet", 3000, 2),
    ],
)
def test_storage_counts_fifths_halves_and_whole_places(lot, units, places):
    store, centre = (200, 80) if lot == "carton" else (300, 100)
    assert cost("storage", lot, units, STORE) == pytest.approx(places * store)
    assert cost("storage", lot, units, CENTRE) == pytest.approx(places * centre)
    assert cost("storage", lot, units, STORE, flow="direct") == pytest.approx(places * store)


@pytest.mark.parametrize(
    ("lot", "units", "orders", "container", "truck", "from_centre"),
    [
        # A tenth of a pallet shares its unloading, and a fifth its trip to the racks.
        ("carton", 100, 52, 5 + 10 / 5, 2 / 10 + 10 / 5, 2 / 10 + 6.5 / 5),
        ("carton", 200, 52, 10 + 10 / 5, 2 + 10 / 5, 2 + 6.5 / 5),
        ("carton", 210, 52, 10.5 + 10, 2 + 10, 2 + 6.5),
        ("carton", 500, 52, 25 + 10, 2 + 10, 2 + 6.5),
        ("carton", 510, 52, 25.5 + 16, 2 + 16, 2 + 10.5),
        ("carton", 1500, 52, 75 + 2 * 16, 2 * (2 + 16), 2 * (2 + 10.5)),
        ("layer", 100, 26, 10 + 15, 2 + 4, 2 + 6),
        ("layer", 1200, 52, 60 + 2 * 15, 2 * (2 + 4), 2 * (2 + 6)),
        ("pallet", 500, 26, 50 + 15, 2 + 4, 2 + 6),
    ],
)
def test_inbound_minutes_an_order(lot, units, orders, container, truck, from_centre):
    loose = replace(PRODUCT, loose_containers=True)
    assert cost("inbound", lot, units, CENTRE, loose) == pytest.approx(orders * container)
    assert cost("inbound", lot, units, CENTRE) == pytest.approx(orders * truck)
    assert cost("inbound", lot, units, STORE, loose) == pytest.approx(orders * from_centre)


@pytest.mark.parametrize(
    ("lot", "units", "expected"),
    [
        ("carton", 100, 520 * 0.3),
        ("layer", 200, 52 * 20 * 0.3),  # Picking 20 cartons costs less than moving a pallet.
        ("layer", 400, 52 * 9),
        ("pallet", 500, 26 * 9),
    ],
)
def test_the_centres_outbound_is_charged_to_the_store(lot, units, expected):
    assert cost("outbound", lot, units, STORE) == pytest.approx(expected)
    assert cost("outbound", lot, units, STORE, flow="cross_dock") == pytest.approx(expected)
    assert cost("outbound", lot, units, CENTRE) == 0


@pytest.mark.parametrize(
    ("lot", "daily_units", "minutes_a_day", "places"),
    [
        ("carton", 200, 3 / 5, 1 / 5),
        ("carton", 500, 3, 1),
        ("carton", 1100, 2 * 5, 1),
        ("layer", 100, 4 / 2, 1 / 2),
        ("pallet", 250, 4 / 4, 1),
    ],
)
def test_the_centres_own_customers_cost_only_a_move_to_the_pick_face(
    lot, daily_units, minutes_a_day, places
):
    def own(component):
        return cost(component, lot, 7 * daily_units, STORE, own_customers=True)

    assert own("outbound") == pytest.approx(364 * minutes_a_day)
    assert (own("inbound"), own("storage")) == (0, pytest.approx(150 * places))


def test_a_store_supplied_direct_does_all_of_its_own_checking():
    assert cost("inbound", "carton", 500, STORE, flow="direct") == pytest.approx(52 * (2 + 10))
    assert cost("inbound", "pallet", 500, STORE, flow="direct") == pytest.approx(26 * (2 + 6))
    assert cost("outbound", "carton", 500, STORE, flow="direct") == 0


def test_the_cheapest_lot_is_chosen():
    choice = choose_lots(PRODUCT, weekly(500), RATES)
    carton, layer = 50 + 200 + 52 * 8.5 + 780, 60 + 300 + 26000 / 600 * (8 + 9)
    assert choice.total[:, STORE] == pytest.approx([carton, layer, 100 + 300 + 26 * (8 + 9)])
    assert choice.lot_size[STORE] == 1000


def test_a_tie_at_the_centre_goes_to_the_lot_that_nests():
    # The centre's two weeks are five layers or one pallet, which cost the same.
    choice = choose_lots(PRODUCT, weekly(500, supplier_review_days=14), RATES)
    assert choice.total[1, CENTRE] == choice.total[2, CENTRE]
    assert choice.lot_size.tolist() == [1000, 1000]


@pytest.mark.parametrize(("units", "lot"), [(42, 1000), (41, 200), (8, 10), (0.1, 10)])
def test_a_lot_steps_down_when_it_lasts_over_24_weeks(units, lot):
    only_dispatch = HandlingRates(
        **dict.fromkeys(vars(RATES), 0)
        | {"mixed_pallet_skus": 1, "picking_cost": 1, "pallet_dispatch_cost": 1}
    )
    choice = choose_lots(PRODUCT, weekly(units), only_dispatch)
    assert (choice.lot_size[STORE], choice.stepped_down[STORE]) == (lot, lot != 1000)


def test_without_a_pallet_size_cartons_are_costed_as_a_few():
    product = Product(unit_cost=2, carton=10, layer=200)
    assert product.lots == {"carton": 10}
    assert cost("inbound", "carton", 5000, CENTRE, product) == pytest.approx(52 * (0.2 + 2))
    assert cost("storage", "carton", 5000, CENTRE, product) == pytest.approx(80 / 5)


def test_lots_that_do_not_nest_are_named_and_impossible_ones_left_out():
    odd = Product(unit_cost=1, carton=12, layer=50, pallet=40)
    assert odd.lots == {"carton": 12, "pallet": 40}
    assert odd.misfits == [
        "A layer of 50 is no multiple of a carton of 12.",
        "A pallet of 40 is no multiple of a layer of 50.",
    ]
    assert PRODUCT.misfits == []


def test_a_location_with_no_demand_costs_nothing():
    choice = choose_lots(PRODUCT, weekly(0), RATES)
    assert (choice.total.sum(), choice.lot_size.tolist()) == (0, [10, 10])
