"""Costing the SKUs of one part."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from packwise.costs.components import price_base
from packwise.demand import History
from packwise.ship_packs import (
    Comparison,
    CostCurve,
    Model,
    Plan,
    Scenario,
    compare_models,
    demand_scenario,
    rate_scenarios,
)
from packwise.studies.definition import RunContext
from packwise.studies.frames import stacked
from packwise.studies.ship_packs import notes, sensitivity
from packwise.studies.ship_packs.inputs import PartInputs, SkuInputs
from packwise.studies.ship_packs.settings import ShipPackSettings
from packwise.studies.ship_packs.tables import LEVELS
from packwise.studies.tables import Tables

Columns = Mapping[str, Any]

_ALTERNATIVES_KEPT = 100


def compute(part: Tables, run: RunContext[ShipPackSettings]) -> Tables:
    shared, settings = PartInputs(part, run), run.settings
    backtester = sensitivity.Backtester(part, run, shared)
    recommendations, backtest = [], []
    details: defaultdict[str, list[tuple[str, Columns]]] = defaultdict(list)
    for inputs, result in shared.each(compare_models):
        code, demand = inputs.sku["sku"], []
        if inputs.sku["tested"]:
            factors = 1 - settings.demand_change, 1 + settings.demand_change
            demand = [demand_scenario(result, factor) for factor in factors]
            backtest += backtester.rows(inputs, result.single)
        recommendations.append(_recommendation(inputs, result, demand))
        details["curves"].append((code, result.single.curve.columns()))
        details["weekly_sales"].append((code, weekly_columns(inputs.history)))
        details["alternatives"] += [
            (code, _cheapest(model, curve, result.plan)) for model, curve in result.curves.items()
        ]
        if scenarios := demand + rate_scenarios(result, settings.rate_change):
            details["sensitivity"].append((code, sensitivity.scenario_columns(scenarios)))
        if case := _new_case(result.plan):
            details["store_packs"].append((code, _store_packs(inputs, result, case)))
    return {
        "recommendations": pd.DataFrame(recommendations),
        "skipped": pd.DataFrame(shared.skipped),
        "backtest": pd.DataFrame(backtest),
        **{name: stacked(pieces) for name, pieces in details.items()},
    }


def weekly_columns(history: History) -> Columns:
    first = np.datetime64(history.start) - history.start.weekday()
    return {
        "week": first + 7 * np.arange(len(history.week_days)),
        "units": history.weekly_units.sum(axis=0),
    }


def _recommendation(inputs: SkuInputs, result: Comparison, demand: list[Scenario]) -> Columns:
    single, today, new, product = result.single, result.today, result.plan, inputs.product
    savings = {name: cost - new.costs[name] for name, cost in today.costs.items()}
    change, case, season = _change(today, new), _new_case(new), result.season
    base = price_base(new.costs, product.unit_cost * single.yearly_units * new.fill_rate)
    row = {name: inputs.sku.get(name) for name in ("sku", "name", "supplier", *LEVELS)} | {
        "model": new.model,
        "change": change,
        "optimal_pack": single.optimal_pack,
        "season_pack": new.second_pack if new.model.endswith("seasonal") else None,
        "season_start_week": season and season.start_week,
        "season_end_week": season and season.end_week,
        "current_case_pack": product.case_pack,
        "case_pack": case or product.case_pack,
        "case_stores": case and int(result.takes_cases(case).sum()),
        "saving": result.saving,
        "single_saving": single.saving,
        "saving_less_demand": demand[0].saving if demand else None,
        "saving_more_demand": demand[1].saving if demand else None,
        "main_component": None if change == "none" else max(savings, key=savings.__getitem__),
        "box": new.box,
        "limit": single.limit,
        "unit_cost": product.unit_cost,
        "price_base": base,
        "break_even_rise": result.saving / base if base else 0.0,
        "yearly_units": single.yearly_units,
        "stores": inputs.history.stores,
        "history_weeks": single.observed_days / 7,
        "warnings": notes.warnings_for(inputs, result),
        "assumptions": notes.assumptions_for(inputs),
    }
    for when, plan in (("current", today), ("recommended", new)):
        figures = {"pack": plan.pack, "cost": plan.total, "fill_rate": plan.fill_rate}
        row |= {f"{when}_{name}": value for name, value in [*figures.items(), *plan.costs.items()]}
    return row


def _change(today: Plan, new: Plan) -> str:
    if new.pack == today.pack:
        return "none" if new.model == "single" else "second"
    return "smaller" if new.pack < today.pack else "larger"


def _new_case(plan: Plan) -> int | None:
    return plan.second_pack if plan.model.startswith("case_inner") else None


def _cheapest(model: Model, curve: CostCurve, plan: Plan) -> Columns:
    """Keep a model's cheapest choices, and the recommended one, for the desk."""
    seconds = (
        np.full(len(curve.packs), np.nan) if curve.second_packs is None else curve.second_packs
    )
    chosen = (curve.packs == plan.pack) & (not plan.second_pack or seconds == plan.second_pack)
    kept = np.lexsort((curve.total, ~chosen))[:_ALTERNATIVES_KEPT]
    kept = kept[np.lexsort((seconds[kept], curve.packs[kept]))]
    columns = curve.columns() | {"second_pack": seconds, "box": np.array(curve.boxes, object)}
    return {name: values[kept] for name, values in columns.items()} | {"model": [model] * len(kept)}


def _store_packs(inputs: SkuInputs, result: Comparison, case: int) -> Columns:
    takes_cases = result.takes_cases(case)
    others = "both" if result.plan.model == "case_inner_seasonal" else "inners"
    return {
        "store": inputs.store_codes,
        "cases_a_week": result.weekly_units / case,
        "gets": np.where(takes_cases, "cases", others),
        "pack": np.where(takes_cases, case, result.plan.pack),
    }
