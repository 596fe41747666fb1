"""Searching the policies of one product, and the tables that explain the choice."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from packwise.demand import WEEKDAYS
from packwise.fresh import (
    Comparison,
    Policy,
    compare,
    decay_curve,
    fit_decay_growth,
    longest_transport,
    policy_grid,
    simulate,
    trace,
)
from packwise.studies.definition import RunContext
from packwise.studies.fresh import wording
from packwise.studies.fresh.inputs import Case, CaseBuilder
from packwise.studies.fresh.settings import EXAMPLE_STORES, FreshSettings
from packwise.studies.fresh.sweeps import demand_between_orders, run_sweeps
from packwise.studies.notes import that_apply
from packwise.studies.skipped import SkipError
from packwise.studies.tables import Tables

_FLOORS = [percent / 100 for percent in range(90, 100)]
_SHRINK_TOLERANCE = 0.002


def compute(part: Tables, run: RunContext[FreshSettings]) -> Tables:
    if "skipped" in part:
        return part
    builder, settings = CaseBuilder(part, run), run.settings
    try:
        case = builder.build()
    except SkipError as reason:
        tables = {"skipped": pd.DataFrame({"reason": [str(reason)]})}
    else:
        sellable = case.scenario.transport_days == settings.transport_days
        tables = _search(_fitted(case, settings), settings) if sellable else _rescue(case, settings)
    identity = {name: builder.sku.get(name) for name in ("sku", "name")}
    return {name: table.assign(**identity) for name, table in tables.items() if len(table)}


def _rescue(case: Case, settings: FreshSettings) -> Tables:
    """Say why nothing can be sold, and find the nearest transport time and policy that work."""
    nearest = longest_transport(
        case.scenario,
        settings.grid,
        case.costs,
        case.experiment,
        min_fill_rate=settings.min_fill_rate,
    )
    row = {
        "reason": wording.no_selling_life(case.scenario, settings.transport_days, nearest),
        "nearest_transport_days": nearest["value"],
        "nearest_dc_days": nearest["dc_days"],
        "nearest_store_days": nearest["store_days"],
    }
    return {"skipped": pd.DataFrame([row])}


def _fitted(case: Case, settings: FreshSettings) -> Case:
    if not (shrink_rate := settings.observed_shrink_rate):
        return case
    growth = fit_decay_growth(case.scenario, case.today, shrink_rate, case.experiment)
    decay = decay_curve(case.scenario.shelf_life_days, growth)
    return replace(case, scenario=replace(case.scenario, decay=decay), decay_growth=growth)


def _search(case: Case, settings: FreshSettings) -> Tables:
    scenario, grid = case.scenario, settings.grid
    cross_docked = policy_grid([0.0], settings.store_days)
    policies = list(dict.fromkeys([*grid, *cross_docked, case.today]))
    other_rule = replace(scenario, expiry_aware=not scenario.expiry_aware)
    found, rival = (
        compare(
            simulate(each, tried, case.experiment), case.costs, min_fill_rate=settings.min_fill_rate
        )
        for each, tried in ((scenario, policies), (other_rule, grid))
    )
    best = found.best(grid)
    options = {
        "today": (found, case.today),
        "best": (found, best),
        "cross_dock": (found, found.best(cross_docked)),
        "expiry_aware" if other_rule.expiry_aware else "plain": (rival, rival.best()),
    }
    choices = {}
    for name, (under, policy) in options.items():
        row = choices[name] = under.row(policy) | {"choice": name}
        row["saving"], row["saving_margin"] = found.saving(case.today, policy, under)
        row["gain"], row["gain_margin"] = found.saving(best, policy, under)
    ages = [
        found.quantities.ages(options[name][1]).assign(choice=name) for name in ("today", "best")
    ]
    return {
        "recommendations": pd.DataFrame([_recommendation(case, found, choices, settings)]),
        "grid": found.table[: len(grid)],
        "choices": pd.DataFrame(choices.values()),
        "service": found.cost_of_service([*_FLOORS, settings.min_fill_rate], grid),
        "ages": pd.concat(ages),
        "sweeps": run_sweeps(case, found, best, settings),
        "locations": _named(found.by_location(), case),
        "trace": _trace(case, best, settings) if settings.traced else pd.DataFrame(),
    }


def _recommendation(
    case: Case, found: Comparison, choices: dict[str, dict[str, Any]], settings: FreshSettings
) -> dict[str, Any]:
    scenario, today, best = case.scenario, choices["today"], choices["best"]
    used = ("shelf_life_days", "dc_discard_age", "production_days", "dc_review_days", "pack")
    return {
        **best,
        **{f"current_{name}": value for name, value in today.items()},
        **{name: getattr(scenario, name) for name in used},
        "saving_rate": best["saving"] / today["daily_cost"] if today["daily_cost"] else 0.0,
        "yearly_saving": best["saving"] * 365,
        "decay_growth": case.decay_growth,
        "unit_cost": case.costs.unit_cost,
        "lost_sale_cost": case.costs.lost_sale_cost,
        "stores": scenario.stores,
        "daily_units": scenario.demand.mean.sum(),
        "warnings": _warnings(case, found.table[: len(settings.grid)], today, best, settings),
        "assumptions": case.assumptions,
    }


def _warnings(
    case: Case,
    grid: pd.DataFrame,
    today: dict[str, Any],
    best: dict[str, Any],
    settings: FreshSettings,
) -> list[str]:
    def at_edge(cover: str) -> bool:
        least, most = grid[cover].min(), grid[cover].max()
        return least < most and best[cover] in (least, most) and best[cover] > 0

    shrink, capacity = settings.observed_shrink_rate, settings.supplier_capacity
    cheaper = grid[grid["daily_cost"] < best["daily_cost"]]
    found = {
        "example_stores": settings.stores == EXAMPLE_STORES,
        "borderline": best["borderline"],
        "cheaper_borderline": best["feasible"] and cheaper["borderline"].any(),
        "at_edge": at_edge("dc_days") or at_edge("store_days"),
        "shrink_not_reached": shrink
        and abs(today["store_shrink_rate"] - shrink) > _SHRINK_TOLERANCE,
        "short_warm_up": settings.warm_up_days < case.scenario.lead_days + 7,
        "capacity_short": capacity
        and capacity < max(demand_between_orders(case.scenario), case.scenario.pack or 0),
        "default_decay": not (shrink or settings.decay_growth or settings.decay_by_age),
        "default_today": None in (settings.current_dc_days, settings.current_store_days),
    }
    return that_apply(found)


def _trace(case: Case, best: Policy, settings: FreshSettings) -> pd.DataFrame:
    policy = Policy(
        best.dc_days if settings.trace_dc_days is None else settings.trace_dc_days,
        best.store_days if settings.trace_store_days is None else settings.trace_store_days,
    )
    days = trace(case.scenario, policy, case.experiment)
    weekday = np.take(WEEKDAYS, (days["day"] - 1 + settings.warm_up_days) % 7)
    return _named(days, case).assign(weekday=weekday, **policy._asdict())


def _named(table: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Put the stores' and DCs' names in place of their numbers."""
    number = table["location"].to_numpy()
    return table.assign(
        location=np.take(case.locations, number),
        echelon=np.where(number < case.scenario.stores, "store", "dc"),
    )
