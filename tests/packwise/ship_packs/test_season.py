from datetime import date

import numpy as np
import pytest

from packwise.demand import History
from packwise.ship_packs import Season, find_season

WEEK = np.arange(1, 53)


def season_of(weekly, start=date(2024, 1, 1), noisy=True):
    daily = np.repeat(np.asarray(weekly, float), 7)[None, :]
    return find_season(History(start, np.random.default_rng(1).poisson(daily) if noisy else daily))


def peak(*weeks, high=100, low=10):
    return np.where(np.isin(WEEK, weeks), high, low)


def test_a_long_peak_is_a_season():
    assert season_of(peak(*range(22, 35))) == Season(22, 34)


def test_a_season_may_cross_new_year():
    found = season_of(peak(49, 50, 51, 52, 1, 2))
    assert (found, found.weeks) == (Season(49, 2), 6)
    assert found.holds(np.array([48, 49, 53, 2, 3])).tolist() == [False, True, True, True, False]


def test_a_season_that_the_window_cuts_in_two_is_found_by_its_iso_weeks():
    assert season_of(peak(50, 51, 52, 1, 2, 3), start=date(2024, 7, 1)) == Season(24, 29)


def test_five_weeks_are_enough_and_the_longest_run_wins():
    assert season_of(peak(*range(10, 15))) == Season(10, 14)
    assert season_of(peak(*range(10, 15), *range(30, 37))) == Season(30, 36)


def test_two_years_are_averaged():
    assert season_of(np.tile(peak(*range(22, 35)), 2)) == Season(22, 34)


def test_the_threshold_is_the_mean_over_the_cv():
    # With 13 weeks at h and 39 at 1: at h = 4 the mean is 1.75 and the CV 0.742, so the threshold
    # is 2.36. At h = 2 they are 1.25 and 0.346, and the threshold is 3.61.
    assert season_of(peak(*range(1, 14), high=4, low=1), noisy=False) == Season(1, 13)
    assert season_of(peak(*range(1, 14), high=2, low=1), noisy=False) is None


@pytest.mark.parametrize("noisy", [True, False])
@pytest.mark.parametrize(
    "weekly",
    [
        pytest.param(peak(), id="flat"),
        pytest.param(peak(low=0), id="never sold"),
        pytest.param(peak(8, 9, 20, 21, 22, 23, 40), id="short promotions"),
        pytest.param(peak(*range(22, 35), low=0), id="one period only"),
        pytest.param(peak(*range(45, 53), *range(1, 6), low=0), id="one period across New Year"),
        pytest.param(100 * np.exp(-(((WEEK - 28) / 4) ** 2)), id="one period, with tails"),
        pytest.param(peak(*range(19, 53), low=0), id="a launch"),
    ],
)
def test_these_have_no_season(weekly, noisy):
    assert season_of(np.round(weekly), noisy=noisy) is None
