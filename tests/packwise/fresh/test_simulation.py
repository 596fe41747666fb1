from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packwise.demand import History
from packwise.fresh import (
    Experiment,
    NormalDemand,
    Policy,
    ResampledDemand,
    Scenario,
    decay_curve,
    simulate,
    trace,
)
from packwise.fresh._kernel import MEASURES, share_out
from packwise.fresh._simulation import draw
from tests.packwise.fresh import twins

SHORT = Experiment(days=40, warm_up_days=0, replications=2)
covers = st.sampled_from([0, 0.5, 1, 1.3, 2.5, 6])
policies = st.builds(Policy, covers, covers)


@st.composite
def scenarios(draw):
    life = draw(st.integers(2, 12))
    discard_age = draw(st.integers(0, life - 2))
    mean = np.array(draw(st.lists(st.sampled_from([0.7, 5, 40]), min_size=1, max_size=4)))
    return Scenario(
        demand=NormalDemand(mean, mean * draw(st.sampled_from([0.2, 1]))),
        decay=decay_curve(life, draw(st.sampled_from([0.2, 1, 20]))),
        dc_discard_age=discard_age,
        production_days=draw(st.integers(0, 4)),
        transport_days=draw(st.integers(0, discard_age)),
        dc_review_days=draw(st.sampled_from(["7", "Mon Tue Thu Sat Sun", "Wed"])),
        store_forecast_error=draw(st.sampled_from([0.25, 0.8])),
        forecast_lag_days=draw(st.integers(0, 2)),
        pack=draw(st.sampled_from([None, 1, 6])),
        freshest_share=draw(st.sampled_from([0, 0.3, 1])),
        supplier_capacity=draw(st.sampled_from([None, 40.5])),
        expiry_aware=draw(st.booleans()),
    )


def ledger(scenario, policy, experiment=SHORT):
    """Return the trace with shape (days, locations, measures)."""
    units = trace(scenario, policy, experiment)[list(MEASURES)].to_numpy()
    return units.reshape(experiment.days, -1, len(MEASURES))


@given(scenarios(), policies)
def test_the_kernel_equals_its_slow_twin(scenario, policy):
    played, waste = [], np.zeros(scenario.shelf_life_days + 1)
    for replication in range(2):
        demand, store_forecast, dc_forecast = draw(scenario, SHORT, replication, 80)
        chain = twins.Chain(scenario, policy, demand, store_forecast, dc_forecast[0])
        played.append(chain.play(SHORT.days))
        waste[list(chain.store_waste)] += list(chain.store_waste.values())
    assert ledger(scenario, policy) == pytest.approx(played[0], abs=1e-7)

    found = simulate(scenario, [policy], SHORT)
    slow = dict(zip(MEASURES, np.moveaxis(played, -1, 0), strict=True))
    slow["orders"] = slow["ordered"] > 0
    slow["fill_rate"] = np.ma.divide(slow["served"], slow["demand"])
    for name, days in slow.items():
        expected = np.ma.filled(days.mean(axis=1), 1)
        assert found.daily[name][:, 0] == pytest.approx(expected, abs=1e-7), name
    assert found.ages(policy)["store_waste"].to_numpy() == pytest.approx(waste / 80, abs=1e-7)


@given(scenarios(), policies)
def test_what_a_location_receives_is_sold_discarded_or_in_stock(scenario, policy):
    demand, served, received, discarded, stock, _ = ledger(scenario, policy).transpose(2, 0, 1)
    change = np.diff(stock, axis=0, prepend=0)
    assert received == pytest.approx(served + discarded + change, abs=1e-8)
    assert received[1:, :-1].sum(axis=1) == pytest.approx(served[:-1, -1])
    assert (stock >= 0).all()
    assert (served <= demand + 1e-9).all()
    if scenario.pack:
        assert (received % scenario.pack == 0).all()


@given(scenarios(), policies, st.integers(0, 2**32 - 1))
def test_a_seed_fixes_the_result_whatever_else_is_played(scenario, policy, seed):
    experiment = replace(SHORT, seed=seed)
    alone = simulate(scenario, [policy], experiment).daily
    among = simulate(scenario, [Policy(30, 20), policy], replace(experiment, replications=3)).daily
    for name, values in alone.items():
        assert (values[:, 0] == among[name][:2, 1]).all()
    reseeded = simulate(scenario, [policy], replace(SHORT, seed=seed + 1)).daily
    assert (alone["demand"] != reseeded["demand"]).any()


@pytest.mark.parametrize(
    ("orders", "available", "pack", "expected"),
    [
        ([60, 90], 100, 0, [50, 50]),  # These three are the source's, from its appendix A.
        ([30, 90], 100, 0, [30, 70]),
        ([90, 30], 100, 0, [70, 30]),
        ([10, 28, 90, 90], 100, 0, [10, 28, 31, 31]),
        ([6, 24, 24], 36, 6, [6, 18, 12]),
    ],
)
def test_a_short_dc_shares_equally(orders, available, pack, expected):
    orders = np.array(orders, dtype=float)
    share_out(orders, float(available), float(pack), 0)
    assert orders.tolist() == expected


STEADY = Scenario(
    demand=NormalDemand([10], [0]),
    decay=[0] * 13 + [1],
    dc_discard_age=8,
    store_forecast_error=0,
    dc_forecast_error=0,
)


def test_an_order_with_a_lead_time_of_5_is_there_4_mornings_later_and_sold_at_age_3():
    days = ledger(STEADY, Policy(0, 1))
    assert days[:5, 1, MEASURES.index("received")].tolist() == [0, 0, 0, 0, 50]
    assert days[:6, 0, MEASURES.index("served")].tolist() == [0, 0, 0, 0, 0, 10]
    ages = simulate(STEADY, [Policy(0, 2)], replace(SHORT, days=6)).ages(Policy(0, 2))
    assert ages.set_index("age")["store_stock"].idxmax() == 3


def test_a_pack_too_large_to_sell_in_time_is_wasted():
    # Goods pass the DC on the day that they arrive, so they are on sale at ages 3, 4 and 5. Of
    # each pack of 50, 30 are sold.
    scenario = replace(STEADY, decay=[0, 0, 0, 0, 1], dc_discard_age=1, production_days=0, pack=50)
    daily = simulate(scenario, [Policy(0, 1)], Experiment(days=300)).daily
    assert [daily[name][0, 0, 0] for name in ("served", "discarded")] == pytest.approx([10, 20 / 3])


def test_each_dc_serves_only_its_own_stores():
    scenario = replace(STEADY, demand=NormalDemand([10, 3, 20], [0, 0, 0]), dc=[1, 0, 1])
    served = simulate(scenario, [Policy(1, 1)], Experiment()).daily["served"]
    assert served[0, 0] == pytest.approx([10, 3, 20, 3, 30])


def test_forecasts_miss_by_their_error_and_nothing_drawn_is_negative():
    scenario = replace(
        STEADY, demand=NormalDemand([50, 1], [5, 9]), store_forecast_error=0.25, dc_forecast_error=1
    )
    demand, store_forecast, dc_forecast = draw(scenario, SHORT, 0, 20_000)
    assert np.abs(store_forecast[:, 0] / demand[:, 0] - 1).mean() == pytest.approx(0.25, abs=0.005)
    assert (demand.min(), dc_forecast.min()) == (0, 0)


def test_the_decay_curve_is_the_published_one():
    published = [3.7, 4.8, 6.1, 7.9, 10.2, 13.2, 17.0, 21.8, 28.1, 36.3, 46.7, 60.2, 77.6, 100]
    assert 100 * np.array(decay_curve(14, 0.2535)) == pytest.approx(published, abs=0.06)


def test_resampling_keeps_weekdays_and_fills_the_weeks_that_a_store_did_not_carry():
    week = np.arange(1.0, 8)
    units = np.array([[*week[2:], *week, *2 * week, *0 * week], [*[0] * 12, *3 * week, *0 * week]])
    demand = ResampledDemand(History(date(2024, 1, 3), units))  # From a Wednesday.
    weeks = demand.draw(700, np.random.default_rng(1)).reshape(100, 7, 2) / week[:, None]
    assert {(*np.unique(each[:, 0]), *np.unique(each[:, 1])) for each in weeks} == {(1, 3), (2, 3)}
    assert demand.mean.tolist() == [6, 12]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transport_days": 9}, "no selling life"),
        ({"dc_discard_age": 13}, "no selling life"),
        ({"decay": [0.5] * 14}, "end with 1"),
        ({"store_forecast_error": np.nan}, "store_forecast_error"),
        ({"dc": [1]}, "no gaps"),
    ],
)
def test_an_impossible_scenario_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(STEADY, **change)
