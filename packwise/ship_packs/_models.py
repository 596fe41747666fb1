"""Whether a season pack, whole cases or half pallets beat one pack all year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from packwise._arrays import Bools, Floats
from packwise.demand import History
from packwise.ship_packs._choice import Recommendation, choose_single
from packwise.ship_packs._costing import Costing, set_up
from packwise.ship_packs._inputs import Box, Component, Model, Options, Product, Rates, Stores
from packwise.ship_packs._limits import Candidates, find_candidates, find_cases, find_half_pallets
from packwise.ship_packs._pairs import case_pairs, pair_up, search_season_pairs
from packwise.ship_packs._pricing import CostCurve
from packwise.ship_packs._season import Season, find_season


@dataclass(frozen=True)
class Plan:
    """One way to pack a SKU, and its yearly cost. `second_pack` is the season pack or the case."""

    model: Model
    pack: int
    second_pack: int | None
    costs: Mapping[Component, float]
    total: float
    fill_rate: float
    box: str | None


@dataclass(frozen=True, eq=False)
class Comparison:
    """`single` is the answer with one pack all year, and `plan` the answer among all the models.

    `curves` holds what was costed under each further model that applies.
    """

    single: Recommendation
    season: Season | None
    curves: Mapping[Model, CostCurve]
    today: Plan
    plan: Plan
    _costing: Costing = field(repr=False)
    _boxes: Sequence[Box] = field(repr=False)

    @property
    def saving(self) -> float:
        """Today's yearly cost less that of the plan."""
        return self.today.total - self.plan.total

    @property
    def weekly_units(self) -> Floats:
        """Each store's mean sales over the weeks in which it carries the SKU."""
        return self._costing.chain.weekly_rate

    def takes_cases(self, case: int) -> Bools:
        """Return which stores sell enough to be sent whole cases of this size all year."""
        return case <= self._costing.largest_case


def compare_models(
    product: Product,
    history: History,
    *,
    stores: Stores | None = None,
    rates: Rates | None = None,
    options: Options | None = None,
    boxes: Sequence[Box] = (),
    forecast: Floats | None = None,
    sold_earlier: bool = False,
) -> Comparison:
    """Do as `recommend_pack` does, then try each of `options.models` that applies to the SKU."""
    costing = set_up(product, history, stores, rates, options, forecast, sold_earlier)
    costing = replace(costing, season=_season_of(product, history, costing.options))
    candidates = find_candidates(product, boxes, costing.options)
    single = choose_single(costing, candidates)
    curves = dict(_further_curves(costing, candidates, single, boxes))
    today = plan_at("single", single.curve, single.curve.index(product.pack))
    plan = _better_plan(curves, single, today, costing) or plan_at(
        "single", single.curve, single.curve.index(single.recommended_pack)
    )
    return Comparison(single, costing.season, curves, today, plan, costing, boxes)


def plan_at(model: Model, curve: CostCurve, at: int) -> Plan:
    return Plan(
        model=model,
        pack=int(curve.packs[at]),
        second_pack=None if curve.second_packs is None else int(curve.second_packs[at]),
        costs={name: float(cost[at]) for name, cost in curve.costs.items()},
        total=float(curve.total[at]),
        fill_rate=float(curve.fill_rate[at]),
        box=curve.boxes[at],
    )


def candidate_of(plan: Plan, costing: Costing, boxes: Sequence[Box]) -> Candidates:
    """Return the one candidate behind a plan of a further model, to cost it again."""
    product, options = costing.product, costing.options
    firsts = seconds = find_candidates(product, boxes, options)
    if plan.model == "half_pallet":
        loads = find_half_pallets(product, firsts)
        return loads.take(np.flatnonzero(loads.packs == plan.pack))
    if plan.model != "seasonal" and product.case_pack:
        seconds = find_cases(product, product.case_pack, boxes, options)
    at, second_at = firsts.packs == plan.pack, seconds.packs == plan.second_pack
    return pair_up(plan.model, firsts, np.flatnonzero(at), seconds, np.flatnonzero(second_at))


def _season_of(product: Product, history: History, options: Options) -> Season | None:
    """The catalogue's season beats the one in the sales."""
    if stated := Season.stated(product.season_start_week, product.season_end_week):
        return None if stated.all_year else stated
    return find_season(history, options.min_season_weeks)


def _further_curves(
    costing: Costing, singles: Candidates, single: Recommendation, boxes: Sequence[Box]
) -> Iterator[tuple[Model, CostCurve]]:
    product, options = costing.product, costing.options
    if not single.curve.total.min():
        return
    cases_in_season = costing.season and "case_inner_seasonal" in options.models
    if product.case_pack and (cases_in_season or "case_inner" in options.models):
        model: Model = "case_inner_seasonal" if cases_in_season else "case_inner"
        cases = find_cases(product, product.case_pack, boxes, options)
        if len((pairs := case_pairs(model, singles.allowed(), cases)).packs):
            yield model, costing.curve(pairs)
    # For a SKU that comes in cases, the case is the season pack.
    own_season_pack = costing.season and not (product.case_pack and cases_in_season)
    if own_season_pack and "seasonal" in options.models and singles.feasible.sum() > 1:
        yield "seasonal", search_season_pairs(costing, singles.allowed(), single.optimal_pack)
    palletised = product.pallet_units and "half_pallet" in options.models
    if palletised and len((loads := find_half_pallets(product, singles)).packs):
        yield "half_pallet", costing.curve(loads)


def _better_plan(
    curves: Mapping[Model, CostCurve], single: Recommendation, today: Plan, costing: Costing
) -> Plan | None:
    """Return the plan nearest today's among those that are worth a second pack and nearly best."""
    if not curves:
        return None
    product, options = costing.product, costing.options
    model = min(curves, key=lambda name: curves[name].total.min())
    curve = curves[model]
    to_beat = min(single.curve.total[single.curve.feasible].min(), today.total)
    good = np.flatnonzero(
        (curve.total < to_beat * (1 - max(options.tolerance, 1e-9)))
        & (curve.total <= curve.total.min() * (1 + options.tolerance))
        & (today.total - curve.total >= options.min_saving)
    )
    if not len(good):
        return None
    distance = np.abs(curve.packs - product.pack)
    seconds = curve.packs if curve.second_packs is None else curve.second_packs
    second_today = product.case_pack if model.startswith("case") else None
    second_distance = np.abs(seconds - (second_today or product.pack))
    order = np.lexsort((curve.total[good], second_distance[good], distance[good]))
    return plan_at(model, curve, int(good[order[0]]))
