"""Reading a daily forecast over a horizon."""

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats, kernel


def demand_ahead(forecast: Floats, horizon_days: ArrayLike) -> Floats:
    """Return, for each evening, the forecast summed over the days that follow it.

    `forecast` has shape (stores, days) and `horizon_days` broadcasts to it. A fraction of a day
    counts in proportion. Past the last day, the last week's mean goes on.
    """
    horizon = np.broadcast_to(np.asarray(horizon_days, dtype=float), forecast.shape)
    if not 0 <= horizon.min() <= (longest := horizon.max()) < np.inf:
        raise ValueError("horizon_days must be finite and not negative")
    beyond = np.repeat(forecast[:, -7:].mean(axis=1, keepdims=True), int(longest) + 1, axis=1)
    extended = np.concatenate([forecast, beyond], axis=1, dtype=float)
    return _sum_ahead(np.ascontiguousarray(extended), np.array(horizon, order="C"))


@kernel
def _sum_ahead(extended: Floats, horizon: Floats) -> Floats:
    """`extended` goes on past the days of `horizon` for longer than the longest of them."""
    sums, running = np.empty_like(horizon), np.empty(extended.shape[1])
    for store in range(len(horizon)):
        total = 0.0
        for day in range(len(running)):
            running[day] = total = total + extended[store, day]
        for day in range(horizon.shape[1]):
            whole = int(horizon[store, day])
            fraction = (horizon[store, day] - whole) * extended[store, day + whole + 1]
            sums[store, day] = running[day + whole] - running[day] + fraction
    return sums
