"""Which items are promoted when, and what a promotion's kind and discount do to their sales."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packwise._arrays import Floats, Ints, kernel

ALL = -1
MOST_KINDS = 24
_DEEPEST_DISCOUNT = 0.9
# How far a promotion's lift strays from that of others like it, as a variance of its logarithm.
_EVENT_VARIANCE = 0.03
_LONGEST_STEP, _STEPS = 1.0, 12


@dataclass(frozen=True, eq=False)
class Promotions:
    """A row for each promotion. `sku` and `store` are as in `Items`, or `ALL`.

    A promotion of all SKUs is a feast. `first` and `after` are day numbers.
    """

    sku: Ints
    store: Ints
    first: Ints
    after: Ints
    kind: NDArray[Any]
    discount: Floats

    @classmethod
    def none(cls) -> "Promotions":
        none = np.zeros(0, np.int64)
        return cls(none, none, none, none, np.zeros(0, str), np.zeros(0))

    def running(self, sku: Ints, store: Ints, edges: Ints) -> Iterator["Running"]:
        """Yield where the SKUs' own promotions run, and then the feasts, if there are any."""
        within = (self.after > edges[0]) & (self.first < edges[-1])
        for feasts in (False, True):
            rows = np.flatnonzero(within & ((self.sku == ALL) == feasts))
            if len(rows):
                # A store's own promotion is painted last, and so beats one of all stores.
                rows = rows[np.argsort(self.store[rows] != ALL, kind="stable")]
                given = self.sku[rows], self.store[rows], self.first[rows], self.after[rows]
                row, share = _paint(*given, sku, store, edges)
                cells = np.flatnonzero(share)
                yield Running(feasts, cells, rows[row.take(cells)], share.take(cells))


class Running(NamedTuple):
    """The `cells` of an array of items × periods that have a promotion, and for what `share`."""

    feasts: bool
    cells: Ints
    row: Ints
    share: Floats


@kernel
def _paint(
    of_sku: Ints, of_store: Ints, first: Ints, after: Ints, sku: Ints, store: Ints, edges: Ints
) -> tuple[Ints, Floats]:
    row = np.empty((len(sku), len(edges) - 1), np.int32)
    share = np.zeros(row.shape, np.float32)
    for at in range(len(first)):
        start, stop = 0, len(sku)
        if of_sku[at] != ALL:
            start, stop = np.searchsorted(sku, of_sku[at]), np.searchsorted(sku, of_sku[at] + 1)
        earliest = max(np.searchsorted(edges, first[at] + 1) - 1, 0)
        latest = min(np.searchsorted(edges, after[at]), row.shape[1])
        for item in range(start, stop):
            if of_store[at] == ALL or of_store[at] == store[item]:
                for period in range(earliest, latest):
                    days = min(after[at], edges[period + 1]) - max(first[at], edges[period])
                    part = days / (edges[period + 1] - edges[period])
                    row[item, period], share[item, period] = at, min(share[item, period] + part, 1)
    return row, share


def features(kind: NDArray[Any], discount: Floats, kinds: NDArray[Any]) -> Floats:
    """Return a row for each promotion: 1, the log of the price cut, and a flag for each kind."""
    cut = -np.log1p(-np.minimum(discount, _DEEPEST_DISCOUNT))
    return np.column_stack([np.ones(len(cut)), cut, kind[:, None] == kinds])


class Uplifts(NamedTuple):
    """What was `sold` in some `events` of one SKU, kind and discount, and what is `usual` then."""

    sku: Ints
    kind: NDArray[Any]
    discount: Floats
    sold: Floats
    usual: Floats
    events: Floats


def fit_effects(
    found: Uplifts, levels: Sequence[Ints], spreads: tuple[float, float, float]
) -> tuple[NDArray[Any], Floats]:
    """Return the commonest kinds, and each SKU's coefficient of each of their `features`.

    It is a Poisson regression for each group, with its parent's coefficients as the prior. `levels`
    gives each SKU's group, from the whole catalogue down to the SKU itself. `spreads` say how far
    a group may stray from its parent: in any promotion, by discount, and by kind.
    """
    names, kind = np.unique(found.kind, return_inverse=True)
    commonest = np.argsort(-np.bincount(kind, found.events), kind="stable")[:MOST_KINDS]
    kinds = names[np.sort(commonest)]
    given = features(found.kind, found.discount, kinds)
    precision = np.array([*spreads[:2], *[spreads[2]] * len(kinds)]) ** -2.0
    effects = np.zeros((len(levels[0]), given.shape[1]))
    for depth, group in enumerate(levels):
        groups, row_group = np.unique(group[found.sku], return_inverse=True)
        prior = np.zeros((group.max() + 1, given.shape[1]))
        prior[group] = effects
        # Nothing is known beforehand of the whole catalogue's.
        weight = precision if depth else precision / 25
        prior[groups] = _regress(found, given, row_group, prior[groups], weight)
        effects = prior[group]
    return kinds, effects.astype(np.float32)


def _regress(
    found: Uplifts, given: Floats, group: Ints, prior: Floats, precision: Floats
) -> Floats:
    """Newton's method, for all groups at once. One large event counts as one, not as its units."""
    from scipy.sparse import csr_array

    def by_group(weights: Floats) -> Any:
        return csr_array((weights, (group, np.arange(len(group)))), (len(prior), len(group)))

    effects = prior.copy()
    for _ in range(_STEPS if len(group) else 0):
        expected = found.usual * np.exp((given * effects[group]).sum(axis=1).clip(-9, 9))
        trust = 1 / (1 + _EVENT_VARIANCE * expected / found.events)
        slope = by_group(trust * (found.sold - expected)) @ given - precision * (effects - prior)
        weighted = by_group(trust * expected)
        curve = np.stack([weighted @ (given * each[:, None]) for each in given.T], axis=1)
        step = np.linalg.solve(curve + np.diag(precision), slope[:, :, None])[:, :, 0]
        longest = np.abs(step).max(axis=1, keepdims=True)
        effects += step / np.maximum(longest / _LONGEST_STEP, 1)
        if longest.max() < 1e-3:
            break
    return effects
