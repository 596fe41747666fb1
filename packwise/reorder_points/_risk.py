"""Negative binomial demand, given by its mean and its dispersion: the variance over the mean."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammainc

from packwise._arrays import Floats


def stockout_risk(stock: ArrayLike, mean: ArrayLike, dispersion: ArrayLike) -> Floats:
    """Return the chance that demand exceeds a whole `stock`. The arguments broadcast.

    In the usual terms, p = 1 / dispersion and k = mean / (dispersion − 1). A dispersion of 1 or
    less, as when every shopper buys one unit, gives the Poisson limit.
    """
    stock, mean, dispersion = np.broadcast_arrays(stock, mean, dispersion)
    risk = np.zeros(stock.shape)
    lumpy = (dispersion > 1 + 1e-9) & (mean > 0)
    excess = dispersion[lumpy] - 1
    risk[lumpy] = betainc(stock[lumpy] + 1, mean[lumpy] / excess, excess / (excess + 1))
    risk[~lumpy] = gammainc(stock[~lumpy] + 1, mean[~lumpy])
    return risk


def lowest_safe_stock(mean: Floats, dispersion: Floats, probability: Floats | float) -> Floats:
    """Return the smallest whole stock whose risk is at most `probability`, by bisection."""
    probability = np.broadcast_to(probability, mean.shape)
    deviation = np.sqrt(mean * np.maximum(dispersion, 1))
    # Cantelli's inequality brackets the answer whatever the distribution.
    odds = np.sqrt((1 - probability) / probability)
    unsafe = np.maximum(np.floor(mean - deviation / odds), 0) - 1
    safe = np.minimum(np.ceil(mean + deviation * odds), 2.0**52)
    while (open_ := safe - unsafe > 1).any():
        middle = (safe[open_] + unsafe[open_]) // 2
        enough = stockout_risk(middle, mean[open_], dispersion[open_]) <= probability[open_]
        safe[open_] = np.where(enough, middle, safe[open_])
        unsafe[open_] = np.where(enough, unsafe[open_], middle)
    return safe
