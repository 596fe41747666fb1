"""Each kernel against its slow twin, on generated chains."""

import statistics
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packwise.demand import History
from packwise.retail.calendars import Calendars
from packwise.ship_packs import Options, Product, Stores
from packwise.ship_packs import _replay_kernel as kernel
from packwise.ship_packs._chain import build_chain
from packwise.ship_packs._formula import formula
from packwise.ship_packs._quantities import Switch, Totals, yearly_quantities
from packwise.ship_packs._replay import lead_time_deviation, opening_shares, replay
from tests.packwise.ship_packs import twins
from tests.support.calendars import calendars

QUANTITIES = ("lost", "spoiled", "marked_down", "overflow", "stock_days", "orders")


@st.composite
def cases(draw, any_calendar=False):
    days = draw(st.integers(8, 45))
    # Quarters stand for goods sold by weight, and are exact in floating point.
    units = st.integers(0, 9) | st.just(0) | st.integers(0, 30).map(lambda n: Fraction(n, 4))
    shop = st.builds(
        twins.Shop,
        sales=st.lists(units, min_size=days, max_size=days),
        delivery_days=st.sets(st.integers(0, 6), min_size=1),
        lead_days=st.integers(0, 9),
        min_display=st.integers(0, 4),
        shelf=st.integers(0, 40),
        reorder_point=st.none() | st.integers(0, 20),
        order_up_to=st.none() | st.integers(0, 40),
        own_calendar=calendars() if any_calendar else st.none(),
    )
    shops = draw(st.lists(shop, min_size=1, max_size=3))
    life = draw(st.none() | st.integers(1, 12) | st.just(400))
    product = Product(
        pack=1,
        unit_cost=1,
        shelf_life_days=life,
        removal_days=draw(st.integers(0, min(life or 3, 3) - 1)),
        markdown_days=draw(st.integers(0, 5)),
        supplier_lead_days=draw(st.integers(1, 4)),
    )
    start = date(2024, 1, 1) + timedelta(draw(st.integers(0, 6)))
    packs = np.array(sorted(draw(st.sets(st.integers(1, 30), min_size=1, max_size=3))))
    return shops, product, start, packs, draw(st.integers(0, 3))


def chain_of(shops, product, start, safety_days):
    def each(name):
        return np.array([getattr(shop, name) for shop in shops], dtype=float)

    stores = Stores(
        dc=np.arange(len(shops)) % 2,
        delivery_days=[[day in shop.delivery_days for day in range(7)] for shop in shops],
        lead_days=each("lead_days"),
        min_display=each("min_display"),
        shelf_capacity=each("shelf"),
        reorder_point=each("reorder_point"),
        order_up_to=each("order_up_to"),
    )
    history = History(start, each("sales"))
    chain = build_chain(product, history, None, stores, Options(safety_days=safety_days))
    if not shops[0].own_calendar:
        return chain
    return replace(chain, calendars=Calendars.of([shop.calendar for shop in shops]))


def play(method, product, chain, packs):
    packs = packs.astype(float)
    return method(product, chain)(packs, Switch.never(packs, *chain.history.units.shape))


def assert_same(totals, store, index, expected):
    found = {name: getattr(totals, name)[store, index] for name in QUANTITIES}
    assert found == pytest.approx({name: float(expected[name]) for name in QUANTITIES}, abs=1e-3)


@given(cases() | cases(any_calendar=True))
@settings(max_examples=200)
def test_the_replay_equals_the_reference_simulator(case):
    shops, product, start, packs, safety_days = case
    totals = play(replay, product, chain_of(shops, product, start, safety_days), packs)
    shares, lead = opening_shares(len(shops)).tolist(), product.supplier_lead_days
    for index, pack in enumerate(packs.tolist()):
        at_dc = np.zeros((2, len(shops[0].sales)))
        for store, shop in enumerate(shops):
            expected, placed = twins.replay(shop, start, product, pack, shares[store], safety_days)
            assert_same(totals, store, index, expected)
            at_dc[store % 2] += placed
        for orders, found in zip(at_dc, totals.order_deviation[:, index], strict=False):
            runs = [sum(orders[day : day + lead]) for day in range(len(orders) - lead + 1)]
            assert found == pytest.approx(statistics.pstdev(runs))


@given(cases())
@settings(max_examples=200)
def test_the_formula_equals_its_twin(case):
    shops, product, start, packs, safety_days = case
    totals = play(formula, product, chain_of(shops, product, start, safety_days), packs)
    days = len(shops[0].sales)
    for index, pack in enumerate(packs.tolist()):
        expected = [twins.formula(shop, start, product, pack, safety_days) for shop in shops]
        for store, of_store in enumerate(expected):
            assert_same(totals, store, index, of_store)
            assert of_store["sold"] + of_store["lost"] == pytest.approx(sum(shops[store].sales))
        weekly = [
            7 * Fraction(sum(shop.sales[day] for shop in shops[::2] for day in week)) / len(week)
            for week in twins.weeks_of(start, days)
            for _ in week
        ]
        squares = sum(each["squared_order_weeks"] for each in expected[::2]) * 7 / days
        variance = product.supplier_lead_days / 7 * statistics.pvariance(weekly) + squares / 6
        assert totals.order_deviation[0, index] ** 2 == pytest.approx(float(variance), abs=1e-9)


@pytest.mark.parametrize("method", [replay, formula])
@given(cases(), st.sets(st.integers(0, 7)), st.integers(1, 20), st.integers(0, 50))
def test_a_switch_of_pack_equals_its_twin(method, case, high_weeks, more, largest):
    shops, product, start, packs, safety_days = case
    days = range(len(shops[0].sales))
    weeks = twins.weeks_of(start, len(days))
    season = [day for at, week in enumerate(weeks) if at in high_weeks for day in week]
    largest_taken = largest / np.arange(1, len(shops) + 1)
    switch = Switch(packs + float(more), np.isin(days, season), largest_taken)
    totals = method(product, chain_of(shops, product, start, safety_days))(packs * 1.0, switch)
    shares = opening_shares(len(shops)).tolist()
    for index, pack in enumerate(packs.tolist()):
        for store, shop in enumerate(shops):
            second = pack + more, days if pack + more <= largest_taken[store] else season
            if method is replay:
                arguments = shop, start, product, pack, shares[store], safety_days
                expected = twins.replay(*arguments, *second)[0]
            else:
                expected = twins.formula(shop, start, product, pack, safety_days, *second)
            assert_same(totals, store, index, expected)
            if expected["units"]:
                share = float(expected["in_seconds"] / expected["units"])
                assert totals.second_share[store, index] == pytest.approx(share, abs=1e-6)


def test_a_packs_result_does_not_depend_on_which_others_are_tried():
    sales = np.random.default_rng(1).poisson(9, 90).tolist()
    shop, start = twins.Shop(sales, {0, 3}, 2, 1, 30, None, None), date(2024, 1, 1)
    product = Product(pack=1, unit_cost=1, shelf_life_days=9, markdown_days=2)
    totals = play(replay, product, chain_of([shop], product, start, 2), np.arange(1, 204))
    for pack in (1, 8, 9, 96, 97, 192, 193, 203):
        assert_same(totals, 0, pack - 1, twins.replay(shop, start, product, pack, 0.5, 2)[0])


@given(st.integers(0, 10_000), st.integers(1, 70), st.integers(1, 5))
def test_units_are_conserved(seed, selling_days, lead):
    random, stores, days = np.random.default_rng(seed), 4, 60
    demand = random.poisson(3, (stores, days)).astype(np.float32)
    level = random.integers(0, 20, (stores, days)).astype(np.float32)
    arrival = np.where(random.random((stores, days)) < 0.4, np.arange(days) + lead, -1)
    packs, zeros = np.arange(1.0, 20), np.zeros(stores, np.int64)
    results, dc_orders = kernel.play_pairs(
        *(demand, arrival.astype(np.int32), level, level + 3),
        *(zeros, zeros + days, zeros),
        *(np.full(stores, 10, np.float32), np.ones(stores, np.float32)),
        *(packs, selling_days, 1),
        *(packs, random.random(days) < 0.5, np.zeros(stores)),
    )
    sold = demand.sum(axis=1, keepdims=True) - results[kernel.LOST]
    received = results[kernel.RECEIVED]
    assert (received == sold + results[kernel.SPOILED] + results[kernel.STOCK]).all()
    opening = level[:, :1] + packs
    assert ((received - opening).sum(axis=0) == dc_orders[0, : days - lead, :19].sum(axis=0)).all()


@given(st.integers(0, 10_000), st.integers(1, 9), st.integers(1, 20))
def test_stores_add_up_to_a_year_as_they_do_one_by_one(seed, stores, packs):
    random = np.random.default_rng(seed)
    dc, price = random.integers(3, size=stores), random.uniform(0, 4, stores)
    history = History(date(2024, 1, 1), np.ones((stores, 91)))
    product = Product(pack=1, unit_cost=2)
    chain = build_chain(product, history, None, Stores(dc=dc, price=price), Options())
    figures = dict(zip(QUANTITIES, random.random((6, stores, packs)), strict=True))
    share = random.random((stores, packs))
    totals = Totals(**figures, order_deviation=np.zeros((3, packs)), second_share=share)
    year = yearly_quantities(totals, chain, np.arange(packs), 2, 91)

    shipped = 91 - figures["lost"] + figures["spoiled"]
    expected = {name: sum(figures[name]) for name in ("overflow", "spoiled", "orders", "lost")} | {
        "store_stock": sum(figures["stock_days"]) / 364,
        "marked_down_value": price @ figures["marked_down"],
        "lost_margin": (price - 2).clip(0) @ figures["lost"],
        "shipped": [(dc == each) @ shipped for each in np.unique(dc)],
        "shipped_second": [(dc == each) @ (shipped * share) for each in np.unique(dc)],
    }
    for name, in_a_quarter in expected.items():
        assert getattr(year, name) == pytest.approx(4 * np.array(in_a_quarter))


def test_opening_shares_are_evenly_spaced():
    assert sorted(opening_shares(4)) == [0.125, 0.375, 0.625, 0.875]


def test_a_lead_time_longer_than_the_history_scales_up_shorter_runs():
    # Runs of 2 days hold 4, 0 and 4: a variance of 32/9. Eight days is four such runs.
    orders = np.array([4.0, 0, 0, 4]).reshape(1, 4, 1)
    assert lead_time_deviation(orders, 8)[0, 0] == pytest.approx((4 * 32 / 9) ** 0.5)
