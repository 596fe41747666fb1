"""Reading a daily forecast over a horizon."""

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats, kernel


def demand_ahead(forecast: Floats, horizon_days: ArrayLike) -> Floats:
    """Return, for each evening, the forecast summed over the days that follow it.

    `forecast` has shape (stores, days) and `horizon_days` broadcasts to it. A fraction of a day
    counts in proportion. Past the last day, the last week's mean goes on.
    """
    horizon = np.asarray(horizon_days, float)
    if not 0 <= horizon.min() <= (longest := horizon.max()) < np.inf:
        raise ValueError("horizon_days must be finite and not negative")
    if horizon.shape != forecast.shape:
        horizon = np.full(forecast.shape, horizon)
    return _sum_ahead(
        np.ascontiguousarray(forecast, float), np.ascontiguousarray(horizon), int(longest)
    )


@kernel
def _sum_ahead(forecast: Floats, horizon: Floats, longest: int) -> Floats:
    stores, days = forecast.shape
    sums, daily = np.empty((stores, days)), np.empty(days + longest + 1)
    running = np.empty_like(daily)
    for store in range(stores):
        afterwards, total = forecast[store, -7:].mean(), 0.0
        for day in range(len(daily)):
            daily[day] = forecast[store, day] if day < days else afterwards
            running[day] = total = total + daily[day]
        for day in range(days):
            whole = int(horizon[store, day])
            last = np.uint64(day + whole)
            fraction = (horizon[store, day] - whole) * daily[last + np.uint64(1)]
            sums[store, day] = running[last] - running[day] + fraction
    return sums
