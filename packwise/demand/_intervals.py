"""How sure a simulated mean is."""

import numpy as np
from scipy.special import stdtrit

from packwise._arrays import Floats


def confidence_interval(replications: Floats, *, level: float = 0.95) -> tuple[Floats, Floats]:
    """Return the mean along the first axis, and the half-width of its Student's t interval."""
    count = len(replications)
    if count < 2:
        raise ValueError("An interval needs at least two replications")
    error = np.std(replications, axis=0, ddof=1) / np.sqrt(count)
    return np.mean(replications, axis=0), stdtrit(count - 1, (1 + level) / 2) * error
