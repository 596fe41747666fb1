"""Reading a daily forecast over a horizon."""

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats


def demand_ahead(forecast: Floats, horizon_days: ArrayLike) -> Floats:
    """Return, for each evening, the forecast summed over the days that follow it.

    `forecast` has shape (stores, days) and `horizon_days` broadcasts to it. A fraction of a day
    counts in proportion. Past the last day, the last week's mean goes on.
    """
    stores, days = forecast.shape
    horizon = np.asarray(horizon_days, dtype=float)
    whole = horizon.astype(np.intp)
    beyond = np.repeat(forecast[:, -7:].mean(axis=1, keepdims=True), whole.max() + 1, axis=1)
    extended = np.concatenate([forecast, beyond], axis=1)
    running = extended.cumsum(axis=1)
    last = whole + np.arange(days) + np.arange(stores)[:, None] * extended.shape[1]
    return running.take(last) - running[:, :days] + (horizon - whole) * extended.take(last + 1)
