"""Quantiles of negative binomial demand, quick enough for every item and day of a chain."""

import math

import numpy as np
from scipy.special import ndtri

from packwise._arrays import Floats, kernel

# Above this mean, the gamma law of the same mean and variance is within a unit or one percent.
_LARGEST_COUNTED = 60


def quantile(mean: Floats, variance: Floats, chance: float) -> Floats:
    """Return the least whole demand that is not exceeded with at least this chance."""
    means, variances = (np.ascontiguousarray(each, float).ravel() for each in (mean, variance))
    return _quantile(means, variances, chance, ndtri(chance)).reshape(mean.shape)


@kernel
def _quantile(mean: Floats, variance: Floats, chance: float, deviations: float) -> Floats:
    found = np.zeros(len(mean))
    for at in range(len(mean)):
        if mean[at] <= 0:
            continue
        dispersion = max(variance[at] / mean[at], 1 + 1e-6)
        ninth = dispersion / mean[at] / 9
        if mean[at] > _LARGEST_COUNTED and ninth < 0.05:
            # Wilson and Hilferty (1931)
            found[at] = np.rint(mean[at] * (1 - ninth + deviations * math.sqrt(ninth)) ** 3)
            continue
        if mean[at] > 100 * _LARGEST_COUNTED:
            # So wide a law hardly changes its shape with its scale.
            scale = mean[at] / _LARGEST_COUNTED
            found[at] = np.rint(
                scale * _count(_LARGEST_COUNTED, max(dispersion / scale, 1.01), chance)
            )
        else:
            found[at] = _count(mean[at], dispersion, chance)
    return found


@kernel
def _count(mean: float, dispersion: float, chance: float) -> int:
    size, fail = mean / (dispersion - 1), 1 - 1 / dispersion
    units, total = 0, dispersion**-size
    each = total
    while total < chance:
        each *= fail * (size + units) / (units + 1)
        units, total = units + 1, total + each
    return units
