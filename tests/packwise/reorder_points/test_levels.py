from datetime import date

import numpy as np
import pytest
from scipy import stats

from packwise.demand import History, parse_weekdays
from packwise.reorder_points import (
    Options,
    Sales,
    Terms,
    backtest,
    cap_first_shipments,
    compare_on_history,
    multipliers_from_last_year,
    order_units,
    set_levels,
    stockout_risk,
)
from tests.packwise.reorder_points import published, twins

MONDAY = date(2024, 1, 1)
PLAIN = Options(variance="larger")


def sales(*stores, **known):
    return Sales(History(MONDAY, np.array(stores, float)), **known)


def published_levels(**changes):
    squares = [sum(size**2 for size in published.tickets(day)) for day in range(86)]
    history = History(published.START, np.array([published.UNITS]))
    return set_levels(
        Sales(history, squared_units=np.array([squares], float)),
        Terms(first_shipment=14, min_display=2),
        Options(**published.SETTINGS | changes),
    )


def test_castros_risk_curve_and_reorder_point():
    levels = published_levels()
    risk = stockout_risk(np.arange(8), levels.risk_units, levels.dispersion)
    assert 100 * risk == pytest.approx(published.RISK_PERCENT, abs=0.02)
    assert levels.reorder_point == 6


def test_castros_quantity_table_and_choice():
    levels, two_to_nine = published_levels(), np.s_[0, 1:9]
    assert levels.tried.average_stock[two_to_nine].round(2).tolist() == published.AVERAGE_STOCK
    assert levels.tried.orders[two_to_nine].tolist() == published.ORDERS
    assert levels.tried.stockout_days[two_to_nine].tolist() == published.STOCKOUT_DAYS
    assert levels.order_quantity == 6
    assert published_levels(protect_display=True).order_quantity == 7


def test_single_unit_tickets_give_the_poisson_limit_unless_the_sales_vary_more():
    units = [0, 6] * 14
    known = sales(units, squared_units=np.array([units], float))
    by_tickets = set_levels(known, options=Options(variance="tickets"))
    assert by_tickets.reorder_point == stats.poisson.ppf(0.99, 6)
    assert set_levels(known, options=PLAIN).dispersion == pytest.approx(np.var(units, ddof=1) / 3)


def test_steady_sales_in_large_tickets_take_the_tickets_variance():
    known = sales([4] * 56, squared_units=np.full((1, 56), 16.0))
    assert set_levels(known, options=PLAIN).dispersion == 4
    assert 4 < set_levels(known).dispersion < 4.5


def test_a_ticket_that_was_returned_does_not_count():
    units, squares = np.ones((2, 1, 56))
    units[0, 9], squares[0, 9] = 0, 80_000**2
    assert (
        set_levels(Sales(History(MONDAY, units), squared_units=squares), options=PLAIN).dispersion
        == 1
    )


def test_weekly_sales_are_fitted_by_the_week():
    weeks = [7, 28, 14, 35]
    all_on_monday = np.kron(weeks, [1, 0, 0, 0, 0, 0, 0])
    levels = set_levels(sales(all_on_monday, weekly=True), options=PLAIN)
    assert levels.daily_units == 3
    assert levels.dispersion == pytest.approx(np.var(weeks, ddof=1) / 21)


def test_the_reorder_point_lasts_the_lead_time_and_the_longest_gap_between_deliveries():
    terms = Terms(lead_days=[1, 2], delivery_days=[parse_weekdays("7"), parse_weekdays("3")])
    levels = set_levels(sales([2] * 56, [2] * 56), terms, PLAIN)
    assert levels.risk_days.tolist() == [2, 5]
    assert levels.reorder_point.tolist() == stats.poisson.ppf(0.99, [4, 10]).tolist()


def test_deliveries_come_only_on_delivery_days():
    played = backtest(sales([9] * 112), Terms(lead_days=2, delivery_days=parse_weekdays("Tue Sat")))
    for stock in (played.stock, played.ideal_stock):
        assert set((np.flatnonzero(np.diff(stock[0]) > 0) + 1) % 7) == {1, 5}


def test_quantities_are_whole_packs_up_to_the_cover_or_the_shelf_life():
    def quantities(options, **terms):
        return set_levels(sales([3] * 56), Terms(**terms), options).quantities[0].tolist()

    assert quantities(Options(max_cover_days=8), pack=6) == [6, 12, 18, 24]
    assert quantities(Options(max_cover_days=8), pack=6, selling_days=4) == [6, 12]
    assert quantities(Options(max_cover_days=8), pack=48) == [48]
    many = quantities(Options(max_cover_days=100))
    assert (len(set(many)), many[0], many[-1]) == (64, 1, 300)


def test_the_default_cover_is_eight_days_less_for_fast_sellers_and_more_for_long_waits():
    levels = set_levels(sales([1] * 56, [10] * 56, [1] * 56), Terms(lead_days=[1, 1, 9]))
    assert levels.quantities[:, -1].tolist() == [8, 10 * (2 + 2) + 6, 10 + 2]


def test_the_cheapest_quantity_is_the_square_root_formulas():
    # √(2 × 364 × 2 ÷ (18.2 × 0.2)) = 20.
    options = Options(quantity_rule="cost", order_cost=2, max_cover_days=40, fit_weeks=2000)
    levels = set_levels(sales([1] * 14_000), Terms(unit_cost=18.2, price=30), options)
    assert levels.order_quantity == levels.cheapest_quantity == 20
    assert np.isnan(set_levels(sales([1] * 364), Terms(unit_cost=18.2), options).cheapest_quantity)


@pytest.mark.parametrize("variance", ["errors", "larger"])
def test_sale_periods_are_left_out_and_multipliers_taken_out_and_put_on(variance):
    options, day = Options(variance=variance), np.arange(84)
    on_sale, doubled = (day >= 30) & (day < 44), day >= 70
    usual = set_levels(sales([4] * 84), options=options)
    marked = set_levels(sales(np.where(on_sale, 40, 4), on_sale=on_sale), options=options)
    assert (marked.reorder_point, marked.order_quantity) == (
        usual.reorder_point,
        usual.order_quantity,
    )
    past_peak = sales(4 + 4 * doubled, multipliers=1 + doubled)
    assert set_levels(past_peak, options=options).daily_units == pytest.approx(4)
    peak_in_three_days = sales([4] * 84, multipliers=[1] * 87 + [2.5] * 14)
    assert set_levels(peak_in_three_days, options=options).daily_units == pytest.approx(10)


def test_last_years_peak_becomes_this_years_multiplier():
    units = np.full((1, 364), 100.0)
    units[0, 7:14] = 360
    found = multipliers_from_last_year(History(MONDAY, units), today=364, days_ahead=21)
    assert np.isnan(found[:364]).all()
    assert found[364::7] == pytest.approx([720 / 755, 2540 / 755, 720 / 755])


def test_the_days_before_a_launch_are_not_days_without_demand():
    levels = set_levels(sales([0] * 70 + [3] * 14, ([0] * 20 + [1]) * 4), options=PLAIN)
    assert levels.first_day.tolist() == [70, 0]
    assert levels.daily_units == pytest.approx([3, 4 / 84])


def test_a_long_silence_is_an_empty_shelf_and_a_longer_one_the_end():
    levels = set_levels(sales([5] * 126 + [0] * 14, [5] * 84 + [0] * 56))
    assert levels.daily_units == pytest.approx([5, 5])
    assert (levels.silent_days.tolist(), levels.fitted.tolist()) == ([14, 56], [True, False])


@pytest.mark.parametrize(("franchise", "days_back"), [(False, 7), (True, 14)])
def test_the_ideal_stock_rule_tops_up_to_recent_sales_after_any_sale(franchise, days_back):
    units = np.random.default_rng(1).poisson(1.5, 112)
    terms = Terms(pack=2, min_display=3, franchise=franchise)
    played = backtest(sales(units), terms, Options(margin_days=2))
    stock, due = played.ideal_stock[0, 0] + units[56], {}
    for day in range(56, 112):
        stock += due.pop(day, 0)
        ideal = 3 + units[day - days_back : day].mean() * (5 + 1 + 2)
        short = round(ideal - stock - sum(due.values()), 9)
        if day > 56 and units[day - 1] and short > 0:
            due[day + 2] = 2 * np.ceil(short / 2)
        stock = max(stock - units[day], 0)
        assert played.ideal_stock[0, day - 56] == stock


def test_the_history_is_replayed_with_the_chosen_levels():
    known, terms = sales(published.UNITS), Terms(first_shipment=14)
    levels = set_levels(known, terms)
    fixed = [levels.reorder_point[0]] * 86, [levels.order_quantity[0]] * 86
    _, stock = twins.play(
        published.UNITS,
        {n: n + 3 for n in range(-1, 86)},
        1,
        *fixed,
        14,
        (True, True, False, False, True),
    )
    assert compare_on_history(levels, known, terms).stock[0].tolist() == stock


def test_the_promised_risk_is_kept_on_demand_that_is_as_the_model_assumes():
    units = np.random.default_rng(1).negative_binomial(20, 0.5, (100, 364))
    played = backtest(Sales(History(MONDAY, units)))
    two_days = units[:, -91:-1] + units[:, -90:]
    assert played.exceeded.sum() == (two_days > played.reorder_point[:, :-1]).sum()
    assert played.waits.sum() == two_days.size
    assert played.exceeded.sum() / played.waits.sum() == pytest.approx(0.01, abs=0.004)


@pytest.mark.parametrize("weekly", [False, True])
@pytest.mark.parametrize("variance", ["errors", "larger", "tickets"])
def test_changing_later_sales_changes_no_earlier_decision(variance, weekly):
    def played(units):
        known = Sales(
            History(MONDAY, units), squared_units=units * 1.5, weekly=weekly, multipliers=lift
        )
        return backtest(known, Terms(pack=2), Options(variance=variance, test_weeks=12))

    random = np.random.default_rng(2)
    units = random.poisson(random.lognormal(0, 1.5, (20, 1)), (20, 168)) * 1.0
    units[:3, :110] = units[3:6, 70:] = 0
    lift = random.uniform(0.5, 2, 200)
    before = played(units)
    for day in (84, 119):
        after = played(np.where(np.arange(168) < day, units, 3 * units[::-1] + 1))
        known_days = day - before.start
        assert (after.tested == before.tested).all()
        # That day's own levels are set in the morning, before its sales.
        for name in ("reorder_point", "order_quantity", "stock", "ideal_stock"):
            days = known_days + ("stock" not in name)
            assert (getattr(after, name) == getattr(before, name))[:, :days].all()
        assert (after.reorder_point != before.reorder_point).any()


def test_a_history_under_two_weeks_has_no_test():
    assert backtest(sales([1] * 13)) is None


def test_orders_follow_the_replays_rules():
    def units(**options):
        return order_units([11, 10, 1, -9, 1], [0, 0, 0, 0, 6], 10, 4, Options(**options)).tolist()

    assert units() == [0, 4, 12, 12, 0]
    assert units(order_multiples=False) == [0, 4, 4, 4, 0]
    assert units(one_open_order=False, backorders=True) == [0, 4, 12, 20, 4]


def test_first_shipments_are_cut_in_proportion_to_whole_packs():
    assert cap_first_shipments([20, 9, 6], pack=3).tolist() == [21, 9, 6]
    # 7, 3 and 2 packs become 4.08, 1.75 and 1.17.
    assert cap_first_shipments([20, 9, 6], pack=3, most_units=23).tolist() == [12, 6, 3]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Options(stockout_probability=1), "between 0 and 1"),
        (lambda: Options(variance="guess"), "must be one of"),
        (lambda: sales([1, 2], multipliers=[1, 0]), "positive number"),
        (lambda: set_levels(sales([1]), Terms(delivery_days=[False] * 7)), "delivery day"),
        (lambda: set_levels(sales([1]), Terms(lead_days=np.nan)), "lead_days"),
    ],
)
def test_impossible_inputs_are_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
