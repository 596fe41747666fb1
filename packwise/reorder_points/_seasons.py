"""Multipliers from what a subcategory sold a year earlier."""

import numpy as np

from packwise._arrays import Floats
from packwise.demand import DAYS_A_YEAR, History

_PRIOR_UNITS = 20
_LIMITS = 0.1, 10


def multipliers_from_last_year(subcategory: History, today: int, days_ahead: int) -> Floats:
    """Return a multiplier for each day of `subcategory` and `days_ahead` more, NaN if unknown.

    It is the sales of the same week a year earlier, in all stores, over the usual week's in the
    year before `today`. A subcategory that sells little stays near 1, since its swings are chance.
    """
    daily = subcategory.own_week_forecast().sum(axis=0)
    multipliers = np.full(subcategory.days + days_ahead, np.nan)
    launch = int((daily > 0).argmax())
    usual = subcategory.units[:, max(launch, today - DAYS_A_YEAR) : today].sum(axis=0)
    if usual.any():
        lift = (7 * daily + _PRIOR_UNITS) / (7 * usual.mean() + _PRIOR_UNITS)
        a_year_on = multipliers[DAYS_A_YEAR + launch : DAYS_A_YEAR + subcategory.days]
        a_year_on[:] = lift[launch : launch + len(a_year_on)].clip(*_LIMITS)
    return multipliers
