"""The user's own forecast, which wins where there is one."""

import numpy as np

from packwise._arrays import Floats
from packwise.forecast import tracking
from packwise.forecast.items import Periods
from packwise.forecast.outlook import Forecast, Outlook

# The model's own noise weighs as much as this many days of the given forecast's errors.
_PRIOR_DAYS = 14


def overruled(
    forecast: Forecast, periods: Periods, given: Floats, given_before: Floats, outlook: Outlook
) -> Forecast:
    """Put `given` in place of the model's figures, with a spread from its own past errors.

    It has the shape of the forecast, and `given_before` that of the sales. Both are NaN for none.
    """
    lengths = outlook.items.periods.lengths
    judged = ~np.isnan(given_before) & (outlook.status == tracking.AS_SOLD)
    expected, sold = np.where(judged, given_before, 0), outlook.demand * judged
    doubt = _PRIOR_DAYS * outlook.known[tracking.LEVEL, :, -1] ** 2 + 1e-9
    excess = ((sold - expected) ** 2 - expected).sum(axis=1)
    squares = (np.maximum(expected, sold / 10) ** 2 / lengths).sum(axis=1)
    noise = np.maximum(excess + outlook.known[tracking.NOISE, :, -1] * doubt, 0) / (squares + doubt)
    stated = ~np.isnan(given)
    mean = np.where(stated, given * (outlook.items.open_share(periods) > 0), forecast.mean)
    return forecast._replace(
        mean=mean,
        noise=np.where(stated, mean + noise[:, None] / periods.lengths * mean**2, forecast.noise),
        level_error=forecast.level_error * ~(stated & judged.any(axis=1)[:, None]),
    )
