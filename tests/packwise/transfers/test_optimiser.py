from dataclasses import replace
from itertools import product
from math import exp

import numpy as np
import pytest

from packwise.transfers import Forecast, Network, Policy, Stock, propose_transfers
from tests.packwise.transfers.exact import best_net_gain, chances, small_case


def two_stores(cost=1.0, lead_days=0, rates=(0.1, 0.2), policy=None, handling=0, **stock):
    stock = {"on_hand": [[3, 0]], "margin": 10, "replenish_days": 10} | stock
    daily = np.tile(np.reshape(rates, (1, 2, 1)), (len(stock["on_hand"]), 1, 1))
    network = Network(np.full((2, 2), cost), lead_days=lead_days, handling_cost_per_unit=handling)
    return propose_transfers(Stock(**stock), Forecast(daily), network, policy)


def at_least(units, mean):
    """The Poisson tail, by hand."""
    return 1 - exp(-mean) * sum([1, mean, mean**2 / 2, mean**3 / 6][:units])


def test_a_unit_is_worth_the_chance_of_selling_it_less_the_chance_of_missing_it():
    (line,) = two_stores().transfers.itertuples()
    won, missed = at_least(1, 2) + at_least(2, 2), at_least(3, 1) + at_least(2, 1)
    assert (line.from_store, line.to_store, line.units) == (0, 1, 2)
    assert (line.sales_won, line.sales_missed) == pytest.approx((won, missed), rel=1e-5)
    assert line.expected_gain == pytest.approx(10 * (won - missed), rel=1e-5)


def test_only_demand_after_the_arrival_counts():
    (line,) = two_stores(lead_days=5).transfers.head(1).itertuples()
    assert line.sales_won == pytest.approx(
        sum(at_least(nth, 1) for nth in range(1, line.units + 1)), rel=1e-5
    )
    assert two_stores(lead_days=10).trips.empty


def test_a_sender_that_restocks_late_keeps_more_unless_stock_is_on_its_way():
    assert two_stores(replace_days=[[25, 0]]).transfers["units"].tolist() == [1]
    on_order = two_stores(replace_days=[[25, 0]], on_order=[[9, 0]])
    assert on_order.transfers["units"].tolist() == [2]


def test_stock_in_transit_leaves_only_the_days_before_it_to_cover():
    assert two_stores(in_transit=[[0, 20]], transit_days=0).trips.empty
    (line,) = two_stores(in_transit=[[0, 20]], transit_days=4).transfers.itertuples()
    assert (line.units, line.sales_won) == (1, pytest.approx(at_least(1, 0.8), rel=1e-5))


def test_a_trip_that_no_sku_pays_for_alone_is_made_for_two():
    # One SKU gains 11.14.
    assert two_stores(cost=12).trips.empty
    together = two_stores(cost=12, on_hand=[[3, 0], [3, 0]])
    assert together.net_gain == pytest.approx(2 * 11.141 - 12, abs=0.01)


def test_unlikely_sales_are_not_worth_picking():
    ample = {"on_hand": [[99, 0]]}
    # The fifth unit sells with chance 0.053, and the second with 0.59.
    assert two_stores(**ample).transfers["units"].item() == 5
    assert two_stores(**ample, policy=Policy(min_chance=0.5)).transfers["units"].item() == 2


def test_a_unit_moves_only_if_it_earns_its_handling():
    # The first unit gains 8.65 - 0.80 and the second 5.94 - 2.64.
    assert two_stores(handling=3.2).transfers["units"].item() == 2
    (trip,) = two_stores(handling=3.4).trips.itertuples()
    assert (trip.units, trip.cost) == (1, pytest.approx(1 + 3.4))
    assert trip.net_gain == pytest.approx(10 * (at_least(1, 2) - at_least(3, 1)) - 4.4, rel=1e-5)
    assert two_stores(handling=7).trips.empty


def test_a_rule_pays_for_handling_and_its_profit_filter_counts_it():
    # The rule sends 2 units, which gain 11.14.
    rule = Policy(detection="base", alpha=1)
    assert two_stores(policy=rule, handling=6).net_gain == pytest.approx(11.14 - 13, abs=0.01)
    paying = replace(rule, min_trip_profit=0)
    assert [len(two_stores(policy=paying, handling=cost).trips) for cost in (5, 6)] == [1, 0]


def test_huge_quantities_move_in_lots():
    proposal = two_stores(on_hand=[[9e8, 0]], rates=(0, 1e6))
    assert proposal.transfers["units"].item() == pytest.approx(1e7, rel=0.01)
    assert proposal.net_gain == pytest.approx(1e8, rel=0.01)
    handled = two_stores(on_hand=[[9e8, 0]], rates=(0, 1e6), handling=4)
    assert handled.net_gain == pytest.approx(6e7, rel=0.01)


@pytest.mark.parametrize(("seed", "handling"), [*product(range(20), [0]), *product(range(8), [3])])
def test_small_cases_come_within_two_percent_of_an_exact_programme(seed, handling):
    stock, forecast, network = small_case(seed)
    case = stock, forecast, replace(network, handling_cost_per_unit=handling)
    best = best_net_gain(*case)
    assert 0.98 * best - 1e-6 <= propose_transfers(*case).net_gain <= best + 1e-4


@pytest.mark.parametrize("seed", range(5))
def test_the_stated_gain_is_the_sum_over_single_units(seed):
    stock, forecast, network = small_case(seed, leads=(1,))
    proposal = propose_transfers(stock, forecast, network, Policy(detection="sla2", alpha=1))
    gain = 0
    for end, sign in (("to_store", 1), ("from_store", -1)):
        for at, units in proposal.transfers.groupby(["sku", end])["units"].sum().items():
            sells, misses = chances(stock, forecast, at)
            each = [sells(nth, 1) if sign > 0 else misses(nth) for nth in range(1, units + 1)]
            gain += sign * stock.margin[at] * sum(each)
    assert gain > 0
    assert proposal.trips["expected_gain"].sum() == pytest.approx(gain)


def test_the_optimiser_works_within_the_filters():
    case, policy = small_case(3, 12, 6), Policy(min_line_units=2, min_trip_units=6)
    proposal = propose_transfers(*case, replace(policy, min_trip_profit=15))
    assert proposal.transfers["units"].min() >= 2
    assert proposal.trips["units"].min() >= 6
    assert proposal.trips["net_gain"].min() >= 15


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Stock(on_hand=[[-1]], margin=1, replenish_days=1), "on_hand must be finite"),
        (lambda: Stock(on_hand=[[1]], margin=np.nan, replenish_days=1), "margin must be finite"),
        (lambda: Stock(on_hand=[[1]], margin=1, replenish_days=1.5), "whole numbers"),
        (lambda: Stock(on_hand=[[1]], margin=[1, 2], replenish_days=1), "margin has shape"),
        (lambda: Network([[0, np.nan], [1, 0]]), "cost must be a number"),
        (lambda: Network([[0]], handling_cost_per_unit=-1), "handling_cost_per_unit must be"),
        (lambda: Forecast([[1.0]]), "daily must have shape"),
        (lambda: Policy(alpha=2), "alpha"),
        (lambda: Policy(lower_service_level=0.995), "service levels"),
        (lambda: propose_transfers(*small_case(0)[:2], Network([[0]])), "the same SKUs and stores"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
