from datetime import date

import numpy as np
import pytest

from packwise.transfers import Forecaster, ReviewCalendar, distances_km


def test_a_slow_mover_is_pooled_across_stores_and_a_fast_one_is_not():
    sales = np.zeros((2, 2, 28))
    sales[0, 0, [0, 15]], sales[1, 0] = 1, 50
    weekly = Forecaster(sales, 28, half_life_days=1e9).on(0, 7).daily.sum(axis=2)
    # The mean is 1 in 28 days, and the prior weighs 2 units: (2 + 2) / 3 and (0 + 2) / 3 of it.
    assert weekly[0] == pytest.approx([4 / 3 / 4, 2 / 3 / 4])
    assert weekly[1] == pytest.approx([350, 0.5], abs=0.51)


def test_recent_sales_count_more_and_days_before_the_launch_do_not():
    sales = np.array([[[0] * 70 + [10] * 7 + [40] * 7]])
    rate = Forecaster(sales, 84, half_life_days=7).on(0, 1).daily.item()
    assert rate == pytest.approx((10 + 2 * 40) / 3)


def test_the_weekday_pattern_goes_on_from_where_the_sales_end():
    sales = np.tile([100, 100, 100, 100, 100, 400, 100], (1, 1, 9))[:, :, :59]
    daily = Forecaster(sales, 59).on(0, 4).daily[0, 0]
    assert daily == pytest.approx([100, 100, 400, 100], rel=0.03)


def test_dispersion_is_measured_from_week_to_week():
    clumps = 3 * np.random.default_rng(1).poisson(2, (1, 40, 182))
    assert Forecaster(clumps, 182).on(0, 1).dispersion[0, 0] == pytest.approx(3, rel=0.15)


def test_a_given_forecast_is_used_where_it_has_a_figure():
    given = np.array([[[7, np.nan, 0]]])
    forecaster = Forecaster(np.full((1, 1, 15), 2), 14, given=given)
    assert forecaster.on(0, 4).daily[0, 0] == pytest.approx([7, 2, 0, 2])
    assert forecaster.on(1, 2).daily[0, 0] == pytest.approx([2, 0])


@pytest.mark.parametrize(
    ("text", "tidy", "days"),
    [
        ("daily", "Daily", list(range(30))),
        ("thursday, mon every week", "Mon Thu", [1, 5, 8, 12, 15, 19, 22, 26, 29]),
        ("Mon  EVERY 3 weeks", "Mon every 3 weeks", [5, 26]),
    ],
)
def test_calendars(text, tidy, days):
    calendar = ReviewCalendar.parse(text)
    assert str(calendar) == tidy
    assert np.flatnonzero(calendar.flags(date(2025, 1, 1), 30)).tolist() == days


@pytest.mark.parametrize("text", ["", "sometimes", "Mon every 5 weeks", "Mon every 0 weeks"])
def test_other_calendars_are_refused(text):
    with pytest.raises(ValueError, match="weeks"):
        ReviewCalendar.parse(text)


def test_a_quarter_of_the_equator():
    assert distances_km([0, 0], [0, 90])[0, 1] == pytest.approx(10_007.5, abs=0.1)
