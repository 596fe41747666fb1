from dataclasses import asdict, replace
from datetime import date
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packwise.inventory.simulator import simulate, up_to
from packwise.retail.calendars import Calendars
from packwise.transfers import (
    DETECTIONS,
    RANKINGS,
    Chain,
    Forecaster,
    Network,
    Policy,
    ReviewCalendar,
    Simulation,
    propose_transfers,
)
from packwise.transfers._replay import Replay
from tests.packwise.transfers.exact import small_case
from tests.packwise.transfers.twins import SlowSimulation
from tests.support import calendars as slow

MONDAY, PAST, DAYS = date(2024, 1, 1), 14, 30
DAILY, MONDAYS = ReviewCalendar.parse("Daily"), ReviewCalendar.parse("Mon")

seeds = st.integers(0, 10**6)
calendars = st.sampled_from(["Daily", "Thu", "Tue Sat", "Mon every 2 weeks", "Fri every 4 weeks"])
calendars = calendars.map(ReviewCalendar.parse)
rules = st.builds(
    Policy,
    detection=st.sampled_from(DETECTIONS),
    ranking=st.sampled_from(RANKINGS),
    alpha=st.sampled_from([0.3, 0.5, 1]),
    min_line_units=st.sampled_from([1, 1, 2]),
    min_trip_units=st.sampled_from([1, 1, 3]),
)
policies = rules | st.builds(Policy, min_line_units=st.integers(1, 2))


def random_chain(seed, skus=3, stores=4):
    """Return a chain with a bit of everything, its sales with those before it, and its network."""
    random, shape = np.random.default_rng(seed), (skus, stores)
    sales = random.poisson(random.gamma(1.5, 1, (*shape, 1)), (*shape, PAST + DAYS))
    sales = sales * random.choice([1, 1, 0.25], (skus, 1, 1))

    def sometimes(values):
        return np.where(random.random(shape) < 0.3, values, np.nan)

    chain = Chain(
        start=MONDAY,
        demand=sales[:, :, PAST:],
        margin=random.uniform(1, 20, shape),
        unit_cost=random.uniform(1, 20, (skus, 1)),
        lead_days=random.choice([0, 1, 3, 9], stores),
        pack=random.choice([1, 4], (skus, 1)),
        min_display=random.integers(0, 3, shape),
        reorder_point=sometimes(random.integers(0, 9, shape)),
        order_up_to=sometimes(random.integers(9, 40, shape)),
        opening_stock=random.integers(0, 40, shape),
        carried=random.random(shape) < 0.9,
        safety_days=0.5,
    )
    cost = random.uniform(1, 9, (stores, stores))
    cost[random.random(cost.shape) < 0.25] = np.inf
    lead_days, handling = random.integers(0, 4, cost.shape), random.choice([0, 0.7])
    return chain, sales, Network(cost, lead_days=lead_days, handling_cost_per_unit=handling)


def play(chain, sales, network, policy, ordering=MONDAYS, reviews=DAILY):
    simulation = Simulation(chain, Forecaster(sales, PAST), network, ordering)
    return simulation._play(policy, reviews.flags(MONDAY, DAYS))


@given(seeds, rules, calendars, calendars)
def test_the_replay_agrees_with_its_twin(seed, policy, ordering, reviews):
    chain, sales, network = random_chain(seed)
    inputs = chain, Forecaster(sales, PAST), network, ordering
    expected = SlowSimulation(*inputs, order_cost=2).run(policy, reviews)
    measures = asdict(Simulation(*inputs, order_cost=2).run(policy, reviews))
    assert {name: measures[name] for name in expected} == pytest.approx(expected, abs=1e-9)


@given(seeds, st.lists(slow.calendars(), min_size=6, max_size=6))
def test_without_transfers_each_item_plays_as_in_the_reference_simulator(seed, own):
    chain, sales, network = random_chain(seed, skus=2, stores=3)
    chain = replace(chain, reorder_point=np.nan_to_num(chain.reorder_point, nan=4))
    rows = [Calendars.of(own[:3]), Calendars.of(own[3:])]
    replay = Simulation(
        chain, Forecaster(sales, PAST), network, (), calendars=Calendars.stacked(rows)
    )._control[0]
    for calendar, at in zip(own, np.ndindex(2, 3), strict=True):
        point, arrivals = chain.reorder_point[at], slow.arrivals(calendar, MONDAY)
        levels = point, np.fmax(chain.order_up_to[at], point), chain.pack[at]
        arrivals.pop(-1, None)
        days = simulate(
            chain.demand[at],
            arrivals if chain.carried[at] else {},
            lambda _, stock, due, levels=levels: up_to(stock + sum(due.values()), *levels),
            chain.opening_stock[at] * chain.carried[at],
        )
        assert np.diff(replay.lost[:, *at]).tolist() == [day.unmet for day in days]
        assert replay.stock_days[at] == sum(day.closing for day in days)
        assert replay.ordered[at] == sum(day.ordered for day in days)


@settings(max_examples=20)
@given(seeds, policies, calendars)
def test_units_are_conserved_and_stores_send_only_what_they_may(seed, policy, ordering):
    chain, sales, network = random_chain(seed)
    send, opening = Replay.send, (chain.opening_stock * chain.carried).sum(axis=1)

    def checked(replay, lines):
        sent = np.zeros_like(replay.on_hand)
        np.add.at(sent, (lines.sku, lines.sender), lines.units)
        assert (sent <= np.maximum(replay.on_hand - chain.min_display, 0) + 1e-9).all()
        assert network.allowed[lines.sender, lines.receiver].all()
        assert chain.carried[lines.sku, lines.receiver].all()
        send(replay, lines)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Replay, "send", checked)
        end = play(chain, sales, network, policy, ordering, ReviewCalendar.parse("Tue Fri")).replay
    sold = chain.demand.sum(axis=2) - end.lost[-1]
    accounted = sold + end.on_hand + end.in_transit + end.on_order - end.ordered
    assert accounted.sum(axis=1) == pytest.approx(opening)


@given(seeds, policies)
def test_a_proposal_keeps_to_lanes_displays_and_one_role_a_store(seed, policy):
    stock, forecast, network = small_case(seed, 4, 4)
    proposal = propose_transfers(stock, forecast, network, policy)
    lines = proposal.transfers
    assert np.isfinite(network.cost[lines["from_store"], lines["to_store"]]).all()
    assert (lines["units"] >= policy.min_line_units).all()
    sent = lines.groupby(["sku", "from_store"])["units"].sum()
    assert all(units <= stock.on_hand[at] - 1 for at, units in sent.items())
    assert set(sent.index).isdisjoint(zip(lines["sku"], lines["to_store"], strict=True))
    assert proposal.trips["units"].sum() == lines["units"].sum()
    assert policy.detection != "optimizer" or (proposal.trips["net_gain"] >= 0).all()


@settings(max_examples=12)
@given(seeds, policies, st.integers(1, 20))
def test_no_decision_sees_future_sales(seed, policy, today):
    chain, sales, network = random_chain(seed)
    chain, other = replace(chain, opening_stock=np.nan), sales.copy()
    other[:, :, PAST + today :] = 3 * other[:, ::-1, PAST + today :] + 1
    reviews = ReviewCalendar(tuple(day == today % 7 for day in range(7)))
    decisions = []
    for each in (sales, other):
        changed = replace(chain, demand=each[:, :, PAST:])
        played = play(changed, each, network, policy, reviews=reviews)
        lines = np.array(played.lines.where(played.day <= today))
        decisions.append((lines.tolist(), played.replay.lost[: today + 1].tolist()))
    assert decisions[0] == decisions[1]


@pytest.mark.parametrize(("detection", "ranking"), list(product(DETECTIONS, RANKINGS[::5])))
def test_rules_move_nothing_with_no_horizon_or_ample_stock(detection, ranking):
    chain, sales, network = random_chain(1)
    policy = Policy(detection=detection, ranking=ranking)
    assert len(play(chain, sales, network, policy).day) > 0
    assert len(play(chain, sales, network, replace(policy, alpha=0)).day) == 0
    assert len(play(replace(chain, opening_stock=1e4), sales, network, policy).day) == 0


def test_a_week_worked_by_hand():
    # Both expect to sell 2 a day. On Monday the wait for stock is 2 days, so store 1 needs 4 and
    # store 0 can spare 6. Store 1 loses Monday's 2 sales either way, but sells on Tuesday. Store 0
    # meets a rush of 8 on Monday with 6 units in place of 10, and loses 2, and 2 more on Tuesday.
    demand = np.array([[[8, 2, 0, 0], [2, 2, 0, 0]]])
    chain = Chain(
        start=MONDAY,
        demand=demand,
        margin=[[3, 10]],
        unit_cost=364,
        lead_days=2,
        reorder_point=1,
        order_up_to=5,
        opening_stock=[[10, 0]],
    )
    forecaster = Forecaster(demand, 0, given=np.full((1, 2, 14), 2.0))
    network = Network([[0, 4], [np.inf, 0]])
    simulation = Simulation(chain, forecaster, network, MONDAYS, order_cost=1.5, holding_rate=0.1)
    without = simulation.without_transfers()
    assert (without.lost_sales, without.orders, without.mean_stock) == (4, 1, (2 + 5 + 5) / 4)
    assert (without.net_gain, without.recovered_per_trip) == (0, None)

    moved = simulation.run(Policy(detection="base", alpha=1), MONDAYS)
    assert (moved.trips, moved.units_moved, moved.lost_sales, moved.orders) == (1, 4, 6, 1)
    assert moved.mean_stock == (4 + 2 + 7 + 7) / 4
    assert (moved.recovered_per_trip, moved.sender_loss_share, moved.useless_share) == (-2, 1, 0)
    assert moved.net_gain == pytest.approx(2 * 10 - 4 * 3 - 4 - 0.1 * (20 - 12))
