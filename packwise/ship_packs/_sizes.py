"""The best few pack sizes for a supplier that cannot make one for every SKU."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
from scipy import sparse

from packwise._arrays import Floats, Ints

_MOST_SUMS = 2e8


class NoCommonPackError(ValueError):
    """No set of so few sizes has one for every SKU. `skus` are the ones that clash."""

    def __init__(self, skus: list[str], max_sizes: int) -> None:
        self.skus = skus
        names = ", ".join(map(str, skus))
        super().__init__(f"No {max_sizes} pack size(s) suit all of these SKUs: {names}")


@dataclass(frozen=True, eq=False)
class SharedSizes:
    """`assignments` gives each SKU its pack. `unconstrained_cost` gives each its own best."""

    packs: tuple[int, ...]
    assignments: pd.Series
    cost: float
    unconstrained_cost: float


def best_sizes(costs: pd.DataFrame, max_sizes: int = 1) -> SharedSizes:
    """Choose at most `max_sizes` packs so that the SKUs, each in its cheapest of them, cost least.

    `costs` has a row per SKU and a column per pack, with NaN where a pack is not feasible. The
    answer is exact: by trying every set, or if those are too many, by integer programming.
    """
    if max_sizes < 1 or costs.empty:
        raise ValueError("There must be a SKU, a pack, and room for one size or more")
    costs = costs.sort_index(axis=1)
    matrix = costs.astype(float).fillna(np.inf).to_numpy()
    floor = matrix.min(axis=1)
    chosen = _choose(matrix - floor[:, None], max_sizes) if np.isfinite(floor).all() else None
    if chosen is None:
        raise NoCommonPackError(costs.index[_clashing(matrix)].tolist(), max_sizes)
    taken = chosen[matrix[:, chosen].argmin(axis=1)]
    return SharedSizes(
        packs=tuple(int(pack) for pack in costs.columns[np.unique(taken)]),
        assignments=pd.Series(costs.columns[taken].astype(int), costs.index, name="pack"),
        cost=float(matrix[np.arange(len(matrix)), taken].sum()),
        unconstrained_cost=float(floor.sum()),
    )


def _choose(regret: Floats, count: int) -> Ints | None:
    """Return the columns to keep, ascending, or None if every set leaves some row with none."""
    own_best = np.unique(regret.argmin(axis=1))
    if len(own_best) <= count:
        return own_best
    skus, sizes = regret.shape
    few = count == 1 or (comb(sizes, count) * skus < _MOST_SUMS and comb(sizes, count - 1) < 2e4)
    return by_enumeration(regret, count) if few else by_programming(regret, count)


def by_enumeration(regret: Floats, count: int) -> Ints | None:
    by_size = np.ascontiguousarray(regret.T)
    best, chosen = np.inf, None
    for others in combinations(range(len(by_size) - 1), count - 1):
        start = others[-1] + 1 if others else 0
        so_far = by_size[list(others)].min(axis=0, initial=np.inf)
        totals = np.minimum(by_size[start:], so_far).sum(axis=1)
        if totals.min() < best:
            best, chosen = totals.min(), np.array([*others, start + totals.argmin()])
    return chosen


def by_programming(regret: Floats, count: int) -> Ints | None:
    """Solve the k-median problem: a flag for each size made, and a share for each SKU in each."""
    # This import takes longer than most searches do.
    from scipy.optimize import LinearConstraint, milp

    skus, sizes = regret.shape
    sku, size = np.nonzero(np.isfinite(regret))
    links = np.arange(len(sku))
    share, width = sizes + links, sizes + len(sku)

    def ones(rows: Ints, columns: Ints, height: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (height, width))

    is_flag = np.arange(width) < sizes
    solution = milp(
        np.concatenate([np.zeros(sizes), regret[sku, size]]),
        integrality=is_flag,
        bounds=(0, 1),
        constraints=[
            LinearConstraint(ones(sku, share, skus), 1, 1),
            LinearConstraint(ones(links, share, len(sku)) - ones(links, size, len(sku)), ub=0),
            LinearConstraint(is_flag, ub=count),
        ],
        options={"mip_rel_gap": 0},
    )
    return None if solution.x is None else np.flatnonzero(solution.x[:sizes] > 0.5)


def _clashing(matrix: Floats) -> Ints:
    """Return the rows that stand in the way: those that allow no more than some other row does."""
    allowed = np.isfinite(matrix)
    kinds, kind_of = np.unique(allowed, axis=0, return_inverse=True)
    within = ~(kinds[:, None, :] & ~kinds[None, :, :]).any(axis=2)
    return np.flatnonzero((within.sum(axis=0) == 1)[kind_of.ravel()])
