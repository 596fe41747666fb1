from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packwise.demand import (
    History,
    confidence_interval,
    days_to_next,
    demand_ahead,
    format_weekdays,
    parse_weekdays,
    random_stream,
    spread_history,
    spread_weeks,
)
from packwise.demand._spreading import _deal


@pytest.mark.parametrize(
    ("text", "days"),
    [("fri, MONDAY/We", "Mon Wed Fri"), ("2", "Mon Thu"), ("Tues Thurs", "Tue Thu")],
)
def test_delivery_days_are_names_or_a_count(text, days):
    assert format_weekdays(parse_weekdays(text)) == days


@pytest.mark.parametrize("text", ["", "0", "8", "Mon Fry", "T", "Mon-Fri"])
def test_unclear_delivery_days_are_refused(text):
    with pytest.raises(ValueError, match="neither day names"):
        parse_weekdays(text)


def test_days_to_the_next_delivery_wrap_around_the_weekend():
    assert days_to_next(parse_weekdays("Mon Wed Fri")).tolist() == [2, 1, 2, 1, 3, 2, 1]
    assert days_to_next(parse_weekdays("Mon")).tolist() == [7, 6, 5, 4, 3, 2, 1]


def test_weeks_are_iso_weeks_even_where_the_history_cuts_them():
    saturday = date(2024, 1, 6)
    history = History(saturday, [[1, 3, 7, 0, 0, 0, 0, 0, 7, 5]])
    assert history.mondays == [date(2024, 1, 1), date(2024, 1, 8), date(2024, 1, 15)]
    assert history.weekly_units.tolist() == [[4, 14, 5]]
    assert history.own_week_forecast().tolist() == [[2] * 9 + [5]]


def test_a_store_carries_a_sku_from_its_first_to_its_last_selling_week():
    units = np.zeros((2, 35))
    units[0, [9, 22]] = 1
    first, stop = History(date(2024, 1, 1), units).carried_days()
    assert (first.tolist(), stop.tolist()) == ([7, 0], [28, 0])


@pytest.mark.parametrize("units", [[[1, -1]], [[np.nan]], [1, 2], [[]]])
def test_a_history_refuses_impossible_sales(units):
    with pytest.raises(ValueError, match="units must"):
        History(date(2024, 1, 1), units)


def test_demand_ahead_starts_tomorrow_and_goes_on_at_the_last_weeks_mean():
    # The mean is 4. After the first day: 2 + half of 4. After the last: 4 + half of 4.
    assert demand_ahead(np.array([[6.0, 2, 4]]), 1.5).tolist() == [[4, 6, 6]]


@given(st.lists(st.integers(0, 9), min_size=1, max_size=20), st.integers(0, 100))
def test_demand_ahead_equals_adding_up_day_by_day(forecast, quarters):
    endless = forecast + [np.mean(forecast[-7:])] * 26
    expected = [
        sum(endless[day + 1 + quarter // 4] / 4 for quarter in range(quarters))
        for day in range(len(forecast))
    ]
    assert demand_ahead(np.array([forecast]), quarters / 4)[0] == pytest.approx(expected)


@given(st.lists(st.floats(0, 500) | st.integers(0, 500), min_size=1, max_size=20))
def test_spreading_keeps_each_weeks_total_in_whole_units(weeks):
    days = spread_weeks(np.array(weeks), random_stream(1))
    assert days.sum(axis=1) == pytest.approx(weeks)
    assert ((days % 1 > 0).sum(axis=1) <= (np.array(weeks) % 1 > 0)).all()


@pytest.mark.parametrize("units", [1, 140, 700])
def test_spreading_gives_each_weekday_a_binomial_share(units):
    days = spread_weeks(np.full(40_000, units), random_stream(1))
    assert days.mean(axis=0) == pytest.approx([units / 7] * 7, rel=0.04)
    assert days.var(axis=0) == pytest.approx([units * 1 / 7 * 6 / 7] * 7, rel=0.04)


def test_a_random_stream_depends_on_its_seed_and_name_alone():
    draws = [random_stream(*key).random() for key in [(1, "A"), (1, "A"), (1, "B"), (2, "A")]]
    assert draws[0] == draws[1]
    assert len(set(draws)) == 3


def test_a_confidence_interval_follows_the_t_table():
    # The deviation is 2, and t is 4.303 for two degrees of freedom.
    found = confidence_interval(np.array([1.0, 3, 5]))
    assert found == pytest.approx((3, 4.303 * 2 / 3**0.5), 1e-4)


def test_a_spread_history_keeps_its_weeks_and_no_day_depends_on_later_sales():
    def spread(weekly_units):
        evenly = History(date(2024, 1, 1), np.repeat(weekly_units, 7, axis=1) / 7)
        return spread_history(evenly, random_stream(1, "A"))

    one, other = spread([[9, 4, 0.7], [300, 2, 5]]), spread([[9, 4, 80], [300, 2, 1]])
    assert one.weekly_units == pytest.approx(np.array([[9, 4, 0.7], [300, 2, 5]]))
    assert one.units[0, 14:] == pytest.approx([0.1] * 7)
    assert (one.units[:, :14] % 1 == 0).all()
    assert one.units[:, :14].tolist() == other.units[:, :14].tolist()


@given(st.lists(st.integers(0, 255), max_size=9), st.integers(0, 99))
def test_units_take_their_weekdays_from_the_digits_of_the_draws(units, seed):
    draws = np.random.default_rng(seed).integers(7**22, size=120, dtype=np.uint64)
    digits = iter([int(draw) // 7**place % 7 for draw in draws for place in range(22)])
    weeks = [[next(digits) for _ in range(count)] for count in units]
    dealt = _deal(np.array(units, np.int64), draws)
    assert dealt.tolist() == [[week.count(day) for day in range(7)] for week in weeks]
