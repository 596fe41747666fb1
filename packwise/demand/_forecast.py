"""Reading a daily forecast over a horizon."""

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats, kernel


def demand_ahead(forecast: Floats, horizon_days: ArrayLike) -> Floats:
    """Return, for each evening, the forecast summed over the days that follow it.

    `forecast` has shape (stores, days) and `horizon_days` broadcasts to it. A fraction of a day
    counts in proportion. Past the last day, the last week's mean goes on.
    """
    horizon = np.full(forecast.shape, horizon_days, dtype=float)
    if not 0 <= horizon.min() <= (longest := horizon.max()) < np.inf:
        raise ValueError("horizon_days must be finite and not negative")
    forecast = np.ascontiguousarray(forecast, float)
    _sum_ahead(forecast, forecast[:, -7:].mean(axis=1), horizon, int(longest))
    return horizon


@kernel
def _sum_ahead(forecast: Floats, afterwards: Floats, horizon: Floats, longest: int) -> None:
    """Replace each horizon by the forecast summed over it."""
    stores, days = forecast.shape
    daily, running = np.empty(days + longest + 1), np.empty(days + longest + 1)
    for store in range(stores):
        total = 0.0
        for day in range(len(daily)):
            daily[day] = forecast[store, day] if day < days else afterwards[store]
            running[day] = total = total + daily[day]
        for day in range(days):
            whole = int(horizon[store, day])
            fraction = (horizon[store, day] - whole) * daily[day + whole + 1]
            horizon[store, day] = running[day + whole] - running[day] + fraction
