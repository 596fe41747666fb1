"""Repeating shapes of demand, pooled down the hierarchy as far as the evidence allows.

A shape has a factor for each cell: each weekday, day of the month or week of the year. Evidence is
what was `sold` in each cell and what is `usual` for it, split into replicates such as different
years. How far the replicates disagree is the noise, and a group departs from its parent only by
more than that.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import fdtri

from packwise._arrays import Floats, Ints, ratio

REPLICATES = 3
_SURE = 0.99
_AMPLITUDE_SPREAD = 0.5
_LEAST_FACTOR = 0.01


def in_cells(
    sold: Floats, usual: Floats, cell: Ints, replicate: Ints, cells: int
) -> tuple[Floats, Floats]:
    """Add up both from (rows, periods) to (rows, `REPLICATES`, cells)."""
    places = np.zeros((len(cell), REPLICATES * cells), np.float32)
    places[np.arange(len(cell)), replicate % REPLICATES * cells + cell] = 1
    sums = (np.array([sold, usual], np.float32) @ places).reshape(2, -1, REPLICATES, cells)
    return sums[0], sums[1]


def by_group(values: Floats, group: Ints) -> Floats:
    if len(group) == group.max() + 1:
        return values[group.argsort()]
    order = np.argsort(group, kind="stable")
    return np.add.reduceat(values[order], np.flatnonzero(np.diff(group[order], prepend=-1)))


def pooled(
    sold: Floats,
    usual: Floats,
    levels: Sequence[Ints],
    blurs: Sequence[float] = (0,),
    fewest: int = 1,
) -> Floats:
    """Return each SKU's shape. `levels` gives its group, from the widest down to the SKU itself.

    Each of `blurs` is a width, in cells, at which to look for a departure. A group of under
    `fewest` SKUs only takes more or less of its parent's shape.
    """
    shape, size = np.ones((len(sold), sold.shape[2])), np.zeros(len(sold), int)
    selling = sold.any(axis=(1, 2))
    for group in levels if selling.any() else ():
        own = by_group(sold, group), by_group(usual, group)
        found: Floats = np.empty((len(own[0]), shape.shape[1]))
        found[group] = shape
        found = _scaled(*own, found)
        members = np.bincount(group, selling)
        for blur in blurs:
            found = np.where(members[:, None] >= fewest, refined(*own, found, blur), found)
        # A group that holds all of its parent's evidence has nothing to add.
        shape, size = (
            np.where((members[group] == size)[:, None], shape, found[group]),
            members[group],
        )
    return shape.astype(np.float32)


def _scaled(sold: Floats, usual: Floats, prior: Floats) -> Floats:
    """Let a group follow its parent's shape strongly, weakly or not at all."""
    sold, usual = sold.sum(axis=1), usual.sum(axis=1)
    usual = usual * ratio(_sum(sold), _sum(usual))
    swing = ratio(prior, ratio(_sum(usual * prior), _sum(usual)), 1) - 1
    evidence = _sum(usual * swing**2)
    slope = ratio(_sum(swing * (sold - usual)), evidence)
    misfit = _sum(ratio((sold - usual * (1 + slope * swing)) ** 2, usual))
    precision = evidence / np.maximum(ratio(misfit, _sum(usual > 0) - 2.0), 1)
    amplitude = 1 + (slope - 1) * precision / (precision + _AMPLITUDE_SPREAD**-2)
    return _normal(1 + amplitude.clip(0, 3) * (prior - 1))


def refined(sold: Floats, usual: Floats, prior: Floats, blur: float = 0) -> Floats:
    """Move the `prior` towards the evidence, if that departs from it by more than chance."""
    expected = usual * prior[:, None]
    expected = expected * ratio(_sum(sold.sum(axis=1)), _sum(expected.sum(axis=1)))[:, None]
    seen = (expected > 0).sum(axis=1)
    independent = 1.0
    if blur:
        weights = _blur(prior.shape[1], blur)
        sold, expected, independent = sold @ weights, expected @ weights, (weights[0] ** 2).sum()
    total = expected.sum(axis=1)
    found = ratio(sold.sum(axis=1), total, 1)
    fitted = expected * found[:, None]
    repeats, cells = _sum(np.maximum(seen - 1, 0)), _sum(seen > 0) - 1
    noise = ratio(_sum(ratio((sold - fitted) ** 2, fitted).sum(axis=1)), repeats * 1.0)
    noise = np.maximum(noise, independent)
    signal = ratio(_sum(total * (found - 1) ** 2), cells * noise)
    chance = _by_chance(cells * independent, repeats * independent)
    spread = ratio(np.maximum(signal - chance, 0) * (repeats > 0), total.mean(axis=1)[:, None])
    return _normal(prior * (1 + (found - 1) * spread * total / (1 + spread * total)))


def _by_chance(above: Floats, below: Floats) -> Floats:
    """Return the ratio of two variances that chance seldom exceeds."""
    pairs, places = np.unique((above + 1j * below).ravel(), return_inverse=True)
    return fdtri(np.maximum(pairs.real, 1), np.maximum(pairs.imag, 1), _SURE)[places, None]


@cache
def _blur(cells: int, width: float) -> Floats:
    apart = (np.arange(cells)[:, None] - np.arange(cells) + cells // 2) % cells - cells // 2
    weights = np.exp(-0.5 * (apart / width) ** 2)
    return (weights / weights[0].sum()).astype(np.float32)


def _sum(values: Floats) -> Floats:
    return values.sum(axis=-1, keepdims=True)


def _normal(shape: Floats) -> Floats:
    shape = np.maximum(shape, _LEAST_FACTOR)
    return shape / shape.mean(axis=1, keepdims=True)
