"""Ranking the products' results, and finding one policy for them all."""

from typing import Any

import pandas as pd

from packwise.costs.parameters import placeholder_warnings
from packwise.fresh import cheapest_or_nearest
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.fresh import notes, wording
from packwise.studies.fresh.settings import FreshSettings
from packwise.studies.fresh.tables import RECOMMENDATIONS, SKIPPED
from packwise.studies.notes import tally
from packwise.studies.scope import history_window
from packwise.studies.tables import Tables

_COVERS = ["dc_days", "store_days"]
_HOLDING_RATES = ("store_holding_rate", "dc_holding_rate")
_OPTIONAL = (
    "best_dc_days",
    "best_store_days",
    "saving_rate",
    "shared_saving_rate",
    "nearest_dc_days",
    "nearest_store_days",
    "nearest_transport_days",
)


def combine(tables: Tables, run: RunContext[FreshSettings]) -> Outcome:
    settings, currency = run.settings, run.costs.currency
    found = RECOMMENDATIONS.conform(tables.get("recommendations"))
    found = found.sort_values(["feasible", "saving", "sku"], ascending=[False, False, True])
    skipped = SKIPPED.conform(tables.get("skipped")).sort_values("sku")
    summary: dict[str, Any] = dict.fromkeys(_OPTIONAL)
    summary |= _totals(found) | {"skus_skipped": len(skipped)}
    if found["sku"].notna().any():
        window = history_window(settings, run.sales_dates)
        summary |= {"start": window.start.isoformat(), "end": window.end.isoformat()}
    warnings = []
    if len(found):
        summary |= _shared_policy(tables["grid"], found["current_daily_cost"].sum())
        if settings.holding_cost_per_day is None:
            warnings += placeholder_warnings(run.costs, _HOLDING_RATES)

    if len(found) > 1:
        headline = wording.family_answer(summary, settings.min_fill_rate, currency)
    elif len(found):
        headline = wording.answer(found.iloc[0], settings.min_fill_rate, currency)
        warnings += [notes.WARNINGS[code][1] for code in summary["warnings"]]
    elif len(skipped) == 1:
        headline = skipped["reason"].iloc[0].rstrip(".") + "."
        summary |= {
            name: float(n) for name, n in skipped.iloc[0].filter(_OPTIONAL).dropna().items()
        }
    else:
        headline = "No SKU could be simulated. The skipped list says why."
    return Outcome(
        headline, summary, tables | {"recommendations": found, "skipped": skipped}, warnings
    )


def _totals(found: pd.DataFrame) -> dict[str, Any]:
    """Add up the products that can meet the floor, each at its own best policy."""
    able = found[found["feasible"].astype(bool)]
    today, best = float(able["current_daily_cost"].sum()), float(able["daily_cost"].sum())
    return {
        "feasible": bool(len(found)) and len(able) == len(found),
        "saving_rate": _saving_rate(today, best) if len(able) else None,
        "total_saving": float(able["yearly_saving"].sum()),
        "current_daily_cost": today,
        "best_daily_cost": best,
        "skus_simulated": len(found),
        "skus_feasible": len(able),
        "warnings": tally(found["warnings"]),
        "assumptions": tally(found["assumptions"]),
    }


def _shared_policy(grid: pd.DataFrame, current_cost: float) -> dict[str, float]:
    """Return the cheapest policy that suits every product, or else the nearest."""
    policies = grid.groupby(_COVERS, as_index=False).agg(
        {"daily_cost": "sum", "lowest_fill_rate": "min", "feasible": "all"}
    )
    chosen = policies.loc[cheapest_or_nearest(policies)]
    if not chosen["feasible"]:
        return {f"nearest_{name}": float(chosen[name]) for name in _COVERS}
    return {f"best_{name}": float(chosen[name]) for name in _COVERS} | {
        "shared_saving_rate": _saving_rate(current_cost, chosen["daily_cost"])
    }


def _saving_rate(today: float, after: float) -> float:
    return float(1 - after / today) if today else 0.0
