"""From one SKU's sales to the pack to ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Floats
from packwise.demand import History
from packwise.ship_packs._costing import Costing, set_up
from packwise.ship_packs._inputs import Box, Options, Product, Rates, Stores
from packwise.ship_packs._limits import Candidates, find_candidates
from packwise.ship_packs._pricing import CostCurve


@dataclass(frozen=True, eq=False)
class Recommendation:
    """The cheapest feasible pack, the pack worth asking for, and the curve behind them.

    `limit` names what stopped the search if the optimum is the largest pack tried.
    `observed_days` were scaled to a year. `idle_weeks` is how long ago the SKU stopped selling.
    """

    curve: CostCurve
    current_pack: int
    optimal_pack: int
    recommended_pack: int
    limit: str | None
    yearly_units: float
    observed_days: int
    idle_weeks: int

    @property
    def saving(self) -> float:
        """Today's yearly cost less that of the recommended pack."""
        total, index = self.curve.total, self.curve.index
        return float(total[index(self.current_pack)] - total[index(self.recommended_pack)])


def recommend_pack(
    product: Product,
    history: History,
    *,
    stores: Stores | None = None,
    rates: Rates | None = None,
    options: Options | None = None,
    boxes: Sequence[Box] = (),
    forecast: Floats | None = None,
    sold_earlier: bool = False,
) -> Recommendation:
    """Cost every feasible pack over `history` and choose one, or raise `NotCostableError`.

    `forecast` has the shape of `history.units`; where it is NaN or absent, a week's own sales
    stand in. `sold_earlier` says that the SKU sold before the history began, so it is not new.
    """
    costing = set_up(product, history, stores, rates, options, forecast, sold_earlier)
    return choose_single(costing, find_candidates(product, boxes, costing.options))


def choose_single(costing: Costing, candidates: Candidates) -> Recommendation:
    product, options, life = costing.product, costing.options, costing.life
    curve = costing.curve(candidates)
    feasible = curve.packs[curve.feasible]
    optimal = int(feasible[curve.total[curve.feasible].argmin()])
    return Recommendation(
        curve=curve,
        current_pack=product.pack,
        optimal_pack=optimal,
        recommended_pack=nearest_good_pack(
            curve, product.pack, options.tolerance, options.min_saving
        ),
        limit=candidates.limit if optimal == feasible[-1] else None,
        yearly_units=costing.yearly_units,
        observed_days=life.observed_days,
        idle_weeks=life.idle_weeks,
    )


def nearest_good_pack(curve: CostCurve, current: int, tolerance: float, min_saving: float) -> int:
    """Return the feasible pack nearest to `current` that costs within `tolerance` of the minimum.

    Curves are flat near their minimum, and a small change is easier to negotiate. Of two packs
    equally near, the cheaper wins. `current` stays if the change would save too little.
    """
    good_enough = curve.total[curve.feasible].min() * (1 + tolerance)
    good = np.flatnonzero(curve.feasible & (curve.total <= good_enough))
    nearest = good[np.lexsort((curve.total[good], np.abs(curve.packs[good] - current)))[0]]
    current_cost = curve.total[curve.index(current)]
    if current_cost <= good_enough or current_cost - curve.total[nearest] < min_saving:
        return current
    return int(curve.packs[nearest])
