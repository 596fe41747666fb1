"""The pairs of packs to try: a regular pack with a season pack, and an inner with its case."""

from dataclasses import replace

import numpy as np

from packwise._arrays import Floats, Ints
from packwise.ship_packs._costing import Costing
from packwise.ship_packs._inputs import Model
from packwise.ship_packs._limits import Candidates
from packwise.ship_packs._pricing import CostCurve, join_curves

_MOST_SIZES = 1000
_BATCH = 384
_LEAST_ALLOWANCE, _MISSES_ALLOWED = 0.05, 2


def pair_up(
    model: Model, firsts: Candidates, at: Ints, seconds: Candidates, second_at: Ints
) -> Candidates:
    return replace(firsts.take(at), model=model, second=seconds.take(second_at))


def case_pairs(model: Model, inners: Candidates, cases: Candidates) -> Candidates:
    """Pair each inner with every case that holds two or more of them exactly."""
    # An inner's multiples are far fewer than the cases.
    multiples = np.maximum(cases.packs.max(initial=0) // inners.packs - 1, 0)
    at = np.repeat(np.arange(len(multiples)), multiples)
    sizes = inners.packs[at] * (2 + np.arange(len(at)) - (multiples.cumsum() - multiples)[at])
    case_at = np.searchsorted(cases.packs, sizes)
    made = cases.packs[case_at] == sizes
    return pair_up(model, inners, at[made], cases, case_at[made])


def search_season_pairs(costing: Costing, sizes: Candidates, best_single: int) -> CostCurve:
    """Cost the pairs of two or more `sizes` that could be within the tolerance of the cheapest.

    The two periods touch only through the stock that one leaves to the other, so a pair costs
    nearly a term for its regular pack plus a term for its season pack. Pairs are played in the
    order of that estimate. The search ends when the estimates left are too high even after
    allowing twice the worst overestimate seen, and at least 5% of the best cost.
    """
    sizes = sizes.take(np.arange(0, len(sizes.packs), -(-len(sizes.packs) // _MOST_SIZES)))
    regular, high = np.triu_indices(len(sizes.packs), 1)

    def play(at: Ints, second_at: Ints) -> CostCurve:
        return costing.curve(pair_up("seasonal", sizes, at, sizes, second_at))

    if len(regular) <= _BATCH:
        return play(regular, high)
    every = np.arange(len(sizes.packs))
    anchor = int(np.abs(sizes.packs - best_single).argmin())
    by_regular = _smooth_cost(play(every, np.full_like(every, anchor)))
    by_season = _smooth_cost(play(np.full_like(every, by_regular.argmin()), every))
    estimate = by_regular[regular] + by_season[high] - by_season[anchor]

    order = np.argsort(estimate, kind="stable")
    played: list[CostCurve] = []
    best, worst_miss = np.inf, 0.0
    for batch in np.split(order, range(_BATCH, len(order), _BATCH)):
        allowance = max(_LEAST_ALLOWANCE * best, _MISSES_ALLOWED * worst_miss)
        if estimate[batch[0]] > best * (1 + costing.options.tolerance) + allowance:
            break
        played.append(curve := play(regular[batch], high[batch]))
        best = min(best, curve.total.min())
        worst_miss = max(worst_miss, (estimate[batch] - _smooth_cost(curve)).max())
    return join_curves(played)


def _smooth_cost(curve: CostCurve) -> Floats:
    """Provision jumps between bands, so it is left out of estimates; that only lowers them."""
    return curve.total - curve.costs["provision"]
