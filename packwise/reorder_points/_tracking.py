"""Following a store's rate of sale as time goes by, and how far it has missed."""

import numpy as np

from packwise._arrays import Floats, Ints, kernel

RATE, DISPERSION, WEIGHT, ERRORS, SILENT = range(5)

# Running sums: those up to _PERIODS fade with the half-life, the next four with a year's.
_UNITS, _EXPOSURE, _SOLD, _PERIODS = range(4)
_YEAR_UNITS, _YEAR_EXPOSURE, _SQUARED_ERRORS, _FORECASTS = range(4, 8)
_SEEN, _ERRORS = range(8, 10)

_PRIOR_UNITS = 2.0
_UNLIKELY = 1e-3


@kernel
def track_demand(
    units: Floats,
    exposure: Floats,
    horizon: Ints,
    fit_at: Ints,
    period_days: int,
    half_life_days: float,
) -> Floats:
    """Return five figures, shape (5, stores, fits), as known before each period in `fit_at`.

    `units` and `exposure` have shape (stores, periods). Exposure is a period's days times their
    multiplier, and 0 leaves it out. `fit_at` ascends.

    `RATE` is a mean that favours recent periods, and rests on `WEIGHT` of exposure. `DISPERSION`
    is the squared error of its past forecasts of `horizon` periods, over their size; there were
    `ERRORS` of them. A silence too long to be chance is taken for an empty shelf and forgotten;
    `SILENT` is the length in periods of one that is still going on.
    """
    stores, periods = units.shape
    fade, year_fade = 0.5 ** (period_days / half_life_days), 0.5 ** (period_days / 364)
    found = np.zeros((5, stores, len(fit_at)))
    sums, at_last_sale, rate_before = np.zeros(10), np.zeros(10), np.zeros(periods + 1)
    for store in range(stores):
        sums[:] = at_last_sale[:] = 0
        fit = silence = unbroken = 0
        empty_shelf = False
        for now in range(periods + 1):
            rate = rate_before[now] = _rate(sums)
            while fit < len(fit_at) and fit_at[fit] == now:
                found[RATE, store, fit] = rate
                found[DISPERSION, store, fit] = sums[_SQUARED_ERRORS] / max(sums[_FORECASTS], 1e-9)
                found[WEIGHT, store, fit] = sums[_EXPOSURE]
                found[ERRORS, store, fit] = sums[_ERRORS]
                found[SILENT, store, fit] = silence * empty_shelf
                fit += 1
            if now == periods or exposure[store, now] == 0:
                unbroken = 0
                continue

            sold = units[store, now]
            silence = 0 if sold > 0 else silence + 1
            empty_shelf = _too_long(silence, at_last_sale, period_days)
            if empty_shelf:
                _copy(at_last_sale, sums)
                unbroken = 0
                continue

            # The first week's rate is too rough for its errors to say much about later ones.
            unbroken += sums[_SEEN] * period_days >= 7
            if unbroken >= horizon[store]:
                start = now + 1 - horizon[store]
                forecast = actual = 0.0
                for period in range(start, now + 1):
                    forecast += rate_before[start] * exposure[store, period]
                    actual += units[store, period]
                sums[_SQUARED_ERRORS] = year_fade * sums[_SQUARED_ERRORS] + (actual - forecast) ** 2
                sums[_FORECASTS] = year_fade * sums[_FORECASTS] + forecast
                sums[_ERRORS] += 1
            _add(sums, sold, exposure[store, now], fade, year_fade)
            if sold > 0:
                _copy(sums, at_last_sale)
    return found


@kernel
def _add(sums: Floats, sold: float, exposure: float, fade: float, year_fade: float) -> None:
    sums[_UNITS] = fade * sums[_UNITS] + sold
    sums[_EXPOSURE] = fade * sums[_EXPOSURE] + exposure
    sums[_SOLD] = fade * sums[_SOLD] + (sold > 0)
    sums[_PERIODS] = fade * sums[_PERIODS] + 1
    sums[_YEAR_UNITS] = year_fade * sums[_YEAR_UNITS] + sold
    sums[_YEAR_EXPOSURE] = year_fade * sums[_YEAR_EXPOSURE] + exposure
    sums[_SEEN] += 1


@kernel
def _copy(source: Floats, target: Floats) -> None:
    # Assigning to a slice would cost seconds more to compile.
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _rate(sums: Floats) -> float:
    """A slow mover's few recent sales say little, so its rate leans on the year's."""
    if sums[_YEAR_UNITS] == 0:
        return 0.0
    prior_exposure = _PRIOR_UNITS * sums[_YEAR_EXPOSURE] / sums[_YEAR_UNITS]
    return (sums[_UNITS] + _PRIOR_UNITS) / (sums[_EXPOSURE] + prior_exposure)


@kernel
def _too_long(silence: int, before: Floats, period_days: int) -> bool:
    """Judge only a silence of a week or more, in a store with four weeks of regular sales."""
    if silence * period_days < 7 or before[_SEEN] * period_days < 28 or before[_SOLD] < 4:
        return False
    return (1 - before[_SOLD] / (before[_PERIODS] + 1)) ** silence < _UNLIKELY
