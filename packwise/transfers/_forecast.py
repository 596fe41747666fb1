"""Forecasts, and how far demand strays from them."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Bools, Floats, ratio
from packwise.transfers._inputs import amounts

_POOLING_UNITS = 2.0
"""A store's own sales count as much as the other stores' mean once it has sold this many."""

_FLAT_WEEK_UNITS = 20.0
"""Likewise for a weekday's own sales, against a flat week."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """Units expected each day from today on, shape (skus, stores, days). Later days repeat them.

    Demand over a stretch with forecast m is negative binomial with variance
    `dispersion` × m + (`error` × m)². Both broadcast to (skus, stores); the defaults give Poisson.
    """

    daily: Any
    _: KW_ONLY
    dispersion: Any = 1.0
    error: Any = 0.0

    def __post_init__(self) -> None:
        shape = np.shape(self.daily)
        if len(shape) != 3 or not shape[2]:
            raise ValueError("daily must have shape (skus, stores, days)")
        for name, values in vars(self).items():
            fitted = amounts(name, values, shape if name == "daily" else shape[:2])
            object.__setattr__(self, name, fitted)
        if (self.dispersion < 1).any():
            raise ValueError("dispersion must be at least 1")


class Forecaster:
    """Gives each morning's forecast from the sales before that morning, and from no later ones.

    `sales` has shape (skus, stores, days), with NaN for a day that is not known. Its first
    `past_days` lie before morning 0. `given` is a forecast from morning 0 on, shape (skus, stores,
    any days); it is used wherever it is not NaN. `error` is the share by which any forecast's level
    is typically off.

    A store's rate is an exponentially weighted mean, drawn towards the mean of the `carried` stores
    as a gamma prior would draw it: strongly for slow movers, and hardly at all for fast ones.
    """

    def __init__(
        self,
        sales: ArrayLike,
        past_days: int,
        *,
        carried: ArrayLike = True,
        given: Floats | None = None,
        half_life_days: float = 28,
        error: float = 0.2,
    ) -> None:
        units = np.asarray(sales, dtype=float)
        if units.ndim != 3 or not 0 <= past_days <= units.shape[2]:
            raise ValueError("sales must have shape (skus, stores, days), with past_days in them")
        if (units < 0).any() or np.isinf(units).any():
            raise ValueError("sales must be finite and not negative")
        if not half_life_days > 0:
            raise ValueError("half_life_days must be positive")
        self._carried = amounts("carried", carried, units.shape[:2], bool)
        # Days before a SKU's first sale anywhere say nothing of its rate.
        launched = np.logical_or.accumulate((units > 0).any(axis=1), axis=1)
        known = ~np.isnan(units) & launched[:, None] & self._carried[:, :, None]
        units = np.where(known, units, 0)
        past = units[:, :, :past_days], known[:, :, :past_days]
        self._dispersion, self._weekday = _dispersion(*past), _weekday_shares(*past)
        self._past_days, self._given, self._error = past_days, given, error
        self._fits = self._smooth(units, known, 0.5 ** (1 / half_life_days))

    def on(self, morning: int, days: int) -> Forecast:
        """Return the forecast made on that morning, for it and the days after it."""
        rate, doubt = self._fits[morning]
        weekdays = (self._past_days + morning + np.arange(days)) % 7
        daily = rate[:, :, None] * self._weekday[:, None, weekdays]
        if self._given is not None and (given := self._given[:, :, morning : morning + days]).size:
            stated = ~np.isnan(given)
            np.copyto(daily[:, :, : given.shape[2]], given, where=stated)
            doubt = np.where(stated[:, :, 0], 0, doubt)
        return Forecast(daily, dispersion=self._dispersion, error=np.sqrt(self._error**2 + doubt))

    def _smooth(self, units: Floats, known: Bools, keep: float) -> list[tuple[Floats, Floats]]:
        sold, exposure = np.zeros((2, *units.shape[:2]))
        fits = [self._pooled(sold, exposure)] if self._past_days == 0 else []
        for day in range(units.shape[2]):
            seen = known[:, :, day]
            sold = np.where(seen, sold * keep + units[:, :, day], sold)
            exposure = np.where(seen, exposure * keep + self._weekday[:, [day % 7]], exposure)
            if day + 1 >= self._past_days:
                fits.append(self._pooled(sold, exposure))
        return fits

    def _pooled(self, sold: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Return each store's daily rate, and the variance of that estimate over its square."""
        mean = ratio(sold.sum(axis=1, keepdims=True), exposure.sum(axis=1, keepdims=True))
        prior = _POOLING_UNITS * self._dispersion
        rate = mean * (sold + prior) / (mean * exposure + prior)
        return rate * self._carried, self._dispersion / (sold + prior)


def _weekday_shares(units: Floats, known: Bools) -> Floats:
    """Return each SKU's sales on days 0, 7, …, days 1, 8, … against its mean; shape (skus, 7)."""
    sold, days = (
        np.stack([each[:, :, day::7].sum(axis=(1, 2)) for day in range(7)], axis=1)
        for each in (units, known)
    )
    flat = days * ratio(sold.sum(axis=1, keepdims=True), days.sum(axis=1, keepdims=True))
    shares = (sold + _FLAT_WEEK_UNITS) / (flat + _FLAT_WEEK_UNITS)
    return shares / shares.mean(axis=1, keepdims=True)


def _dispersion(units: Floats, known: Bools) -> Floats:
    """Return each SKU's variance over its mean, at least 1; shape (skus, 1).

    Changes from week to week measure it without the weekday pattern, and hardly feel a trend.
    """
    weeks = units.shape[2] // 7
    by_week = (*units.shape[:2], weeks, 7)
    weekly = units[:, :, : 7 * weeks].reshape(by_week).sum(axis=3)
    whole = known[:, :, : 7 * weeks].reshape(by_week).sum(axis=3) == 7
    both = whole[:, :, 1:] & whole[:, :, :-1]
    squares = (np.diff(weekly) ** 2).sum(axis=(1, 2), where=both)
    totals = (weekly[:, :, 1:] + weekly[:, :, :-1]).sum(axis=(1, 2), where=both)
    return np.maximum(ratio(squares, totals), 1)[:, None]
