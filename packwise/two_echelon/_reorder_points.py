"""Echelon reorder points by formula, and the service and stock that any reorder points give."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammaincinv, ndtri

from packwise._arrays import Bools, Floats, Ints
from packwise.two_echelon._network import Network

Approximation = Literal["gamma", "normal", "uniform"]

_STEADY = 1e-10
"""Demand whose variance is under this share of its squared mean counts as constant."""


def reorder_points(
    network: Network,
    lot_size: ArrayLike,
    service_level: ArrayLike = 0.995,
    *,
    approximation: Approximation = "gamma",
) -> Ints:
    """Return each stock point's reorder point, rounded up to a whole unit and at least 0.

    Several service levels, shape (levels,), give shape (levels, stock points).
    """
    level, lot = np.asarray(service_level, float), np.asarray(lot_size)
    if not ((level > 0) & (level < 1)).all():
        raise ValueError(f"service_level must lie between 0 and 1, not {level}")
    target = _raised(network, level[..., None])
    mean, variance = _demand_at_risk(network, lot)
    if approximation == "gamma":
        point = _gamma_point(mean, variance, lot, target)
        if network.stocked:
            point[..., -1] = np.maximum(point[..., -1], _to_fill_locations(network, lot, point))
    elif approximation in ("normal", "uniform"):
        factor = ndtri(target) if approximation == "normal" else (target - 1 / 2) * np.sqrt(12)
        point = np.ceil(mean - lot / 2 + factor * np.sqrt(lot**2 / 12 + variance) - 1e-9)
    else:
        raise ValueError(f"approximation must be gamma, normal or uniform, not {approximation}")
    return np.where(mean > 0, np.maximum(point, 0), 0).astype(np.int64)


def service_levels(network: Network, lot_size: ArrayLike, reorder_point: ArrayLike) -> Floats:
    """Return the chance that each stock point has no backorders just before a delivery.

    It takes demand as gamma, and a location's supply as sure. The centre's is its echelon's.
    """
    lot = np.asarray(lot_size)
    return _gamma_service(*_demand_at_risk(network, lot), lot, np.asarray(reorder_point))


def average_stock(network: Network, lot_size: Ints, reorder_point: Ints) -> Floats:
    """Return the mean units at each stock point; shape (..., points). Transit is not counted."""
    local = slice(network.locations)
    under_way = network.lead_weeks * network.weekly_units
    cycle_demand = network.review_weeks * network.weekly_units
    stock = reorder_point + lot_size / 2 - under_way - cycle_demand / 2
    stock = np.where(network.weekly_units > 0, np.maximum(stock, 0), 0)
    if network.stocked:
        downstream = stock[..., local].sum(axis=-1) + under_way[local].sum()
        stock[..., -1] = np.maximum(stock[..., -1] - downstream, 0)
    return stock


def suits_uniform(network: Network, lot_size: Ints) -> Bools:
    """Flag the stock points whose lot dwarfs their demand's spread, as `uniform` needs."""
    return lot_size**2 / 12 >= 4 * _demand_at_risk(network, lot_size)[1]


def _demand_at_risk(network: Network, lot_size: Ints) -> tuple[Floats, Floats]:
    """Return the mean and variance of the demand that each reorder point must cover.

    The centre's variance includes the imbalance between its locations.
    """
    if lot_size.shape != network.weekly_units.shape or (lot_size < 1).any():
        raise ValueError("lot_size must give each stock point, the centre last, at least one unit")
    local = slice(network.locations)
    lead, review = network.lead_weeks[local], network.review_weeks[local]
    weekly_variance = network.weekly_deviation**2
    mean, variance = (lead + review) * network.weekly_mean, (lead + review) * weekly_variance
    if not network.stocked:
        return mean, variance
    upstream = network.lead_weeks[-1] + network.review_weeks[-1]
    spread = np.sqrt(variance + lot_size[local] ** 2 / 12)[mean > 0].sum()
    return (
        np.append(mean, (upstream + lead) @ network.weekly_mean),
        np.append(variance, (upstream - review) @ weekly_variance + spread**2),
    )


def _raised(network: Network, level: Floats) -> Floats:
    """Both echelons can cause a shortage, so each aims higher than the target."""
    if not network.stocked:
        return level
    local, centre = network.review_weeks[:-1], network.review_weeks[-1]
    review = np.append(local, local.max(where=network.weekly_mean > 0, initial=0))
    return (2 * centre * level + review) / (2 * centre + review)


def _to_fill_locations(network: Network, lot: Ints, point: Floats) -> Floats:
    """The least that covers the locations' own levels and mean demand until the centre's refill.

    The normal formula covers that by construction. A gamma fitted to pooled demand need not:
    erratic locations have far longer tails, and for slow movers its quantile drops to zero.
    """
    upstream = network.lead_weeks[-1] + network.review_weeks[-1] - network.review_weeks[:-1]
    positions = (point[..., :-1] + lot[:-1] / 2) @ (network.weekly_mean > 0)
    return np.ceil(positions + upstream @ network.weekly_mean - lot[-1] / 2 - 1e-9)


def _gamma_point(mean: Floats, variance: Floats, lot: Ints, target: Floats) -> Floats:
    """Bisect for the least whole point that meets the target.

    It lies less than a lot below the point that would be needed with no lot at all.
    """
    varies, shape, scale = gamma_parameters(mean, variance)
    enough = np.ceil(np.where(varies, gammaincinv(shape, target) * scale, mean))
    too_low = np.maximum(enough - lot - 1, -1)
    while (enough - too_low > 1).any():
        middle = np.ceil((enough + too_low) / 2)
        meets = _gamma_service(mean, variance, lot, middle) >= target - 1e-12
        enough, too_low = np.where(meets, middle, enough), np.where(meets, too_low, middle)
    return enough


def _gamma_service(mean: Floats, variance: Floats, lot: Ints, point: Floats | Ints) -> Floats:
    """P(demand ≤ point + U), with U uniform on (0, lot): a difference of two loss functions."""
    varies, shape, scale = gamma_parameters(mean, variance)

    def loss(level: Floats | Ints) -> Floats:
        scaled = np.maximum(level, 0) / scale
        beyond = mean * gammaincc(shape + 1, scaled) - level * gammaincc(shape, scaled)
        return np.where(varies, beyond, np.maximum(mean - level, 0))

    return np.clip(1 - (loss(point) - loss(point + lot)) / lot, 0, 1)


def gamma_parameters(mean: Floats, variance: Floats) -> tuple[Bools, Floats, Floats]:
    """Return where demand varies at all, and its shape and scale there; elsewhere both are 1."""
    varies = (mean > 0) & (variance > _STEADY * mean**2)
    mean, variance = np.where(varies, mean, 1), np.where(varies, variance, 1)
    return varies, mean**2 / variance, variance / mean
