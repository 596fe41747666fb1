"""What becomes of a recommendation if demand or a rate is not what was assumed."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from packwise._arrays import Floats
from packwise.ship_packs._inputs import Component
from packwise.ship_packs._limits import find_candidates
from packwise.ship_packs._models import Comparison, candidate_of
from packwise.ship_packs._pricing import CostCurve
from packwise.ship_packs._replay import opening_shares

# Spoilage and lost sales are valued at the SKU's own cost and margin, which are no rates.
_UNRATED = ("spoilage", "lost_sales")


@dataclass(frozen=True)
class Scenario:
    """With `subject` multiplied by `factor`: the recommended plan's `saving` over today's pack,
    the cheapest single pack, and what that one would save.
    """

    subject: Component | Literal["demand"]
    factor: float
    saving: float
    best_pack: int
    best_saving: float


def rate_scenarios(result: Comparison, change: float = 0.5) -> list[Scenario]:
    """Move each rate that the SKU bears down and up by `change`. This plays no day again."""
    curve, today, plan = result.single.curve, result.today, result.plan
    costs, moves = np.array([*curve.costs.values()]), (-change, change)
    # The axes are component, move and pack.
    totals = curve.total + costs[:, None] * np.array(moves)[:, None]
    packs, savings = _best(curve, totals, curve.index(today.pack))
    return [
        Scenario(
            name,
            1 + move,
            result.saving + move * (today.costs[name] - plan.costs[name]),
            packs[at][way],
            savings[at][way],
        )
        for at, name in enumerate(curve.costs)
        if name not in _UNRATED and (plan.costs[name] or costs[at].any())
        for way, move in enumerate(moves)
    ]


def demand_scenario(result: Comparison, factor: float) -> Scenario:
    """Cost the packs again with sales and forecasts multiplied by `factor`.

    Shelves and listed reorder levels stay as they are.
    """
    if not 0 < factor < np.inf:
        raise ValueError("factor must be above zero")
    chain, plan = result._costing.chain, result.plan
    costing = result._costing.with_sales(
        scale_sales(chain.history.units, factor), chain.forecast * factor
    )
    curve = costing.curve(find_candidates(costing.product, result._boxes, costing.options))
    if plan.model == "single":
        cost = curve.total[curve.index(plan.pack)]
    else:
        cost = costing.curve(candidate_of(plan, costing, result._boxes)).total[0]
    at = curve.index(result.today.pack)
    return Scenario("demand", factor, float(curve.total[at] - cost), *_best(curve, curve.total, at))


def scale_sales(units: Floats, factor: float) -> Floats:
    """Multiply sales of shape (stores, days). Whole units stay whole: the fractions carry over."""
    if (units == np.floor(units)).all():
        running = np.floor(units.cumsum(axis=1) * factor + opening_shares(len(units))[:, None])
        if running.any():
            return np.diff(running, axis=1, prepend=0)
    return units * factor


def _best(curve: CostCurve, totals: Floats, today: int) -> tuple[Any, Any]:
    """Return the cheapest pack and its saving, as nested lists if `totals` has further axes."""
    allowed = np.where(curve.feasible, totals, np.inf)
    savings = totals[..., today] - allowed.min(axis=-1)
    return curve.packs[allowed.argmin(axis=-1)].tolist(), savings.tolist()
