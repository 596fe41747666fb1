"""Adding the SKUs' plans up, by location and for the chain."""

from typing import Any

import numpy as np
import pandas as pd

from app.costs.handling import HandlingParameters
from app.errors import some
from app.formatting import count, money, percent
from app.runs.results import ResultTable
from app.studies.definition import Outcome, RunContext, Tables
from app.studies.notes import tally
from app.studies.scope import history_window
from app.studies.skipped import skipped_in
from app.studies.two_echelon.settings import TwoEchelonSettings
from app.studies.two_echelon.tables import COSTS, LOTS, POLICIES, SKU_SERVICE_STEPS, SKUS
from packwise.two_echelon import Trial

_Run = RunContext[TwoEchelonSettings]
_VALUES = ["cycle_stock_value", "safety_stock_value", "stock_value"]
_SERVICE = ["target_service_level", "service_level", "simulated_service_level", "fill_rate"]
_SKU_TOTALS = [
    "stock_value",
    "yearly_cost",
    "central_stock_value",
    "direct_stock_value",
    "central_yearly_cost",
    "direct_yearly_cost",
]


def combine(tables: Tables, run: _Run) -> Outcome:
    skus = _typed(SKUS, tables)
    skipped = skipped_in(tables)
    window = history_window(run.settings, run.sales_dates)
    summary = {
        "skus_planned": len(skus),
        "skus_skipped": len(skipped),
        "skipped_by_reason": tally(skipped["reason"]),
        "start": window.start.isoformat(),
        "end": window.end.isoformat(),
        "replications": int(max(skus["replications"], default=0)),
        **{name: float(skus[name].sum()) for name in _SKU_TOTALS},
        **{name: tally(skus[name]) for name in ("warnings", "assumptions", "advice")},
    }
    if skus.empty:
        headline = "No SKU could be planned. The skipped list says why."
        return Outcome(headline, summary, {"skipped": skipped})
    policies, steps = _typed(POLICIES, tables), _typed(SKU_SERVICE_STEPS, tables)
    summary |= _chain_figures(skus, policies)
    return Outcome(
        _headline(summary, run.costs.currency),
        summary,
        {
            "policies": policies,
            "skus": skus.sort_values(["stock_value", "sku"], ascending=[False, True]),
            "locations": _locations(policies),
            "service_steps": steps.drop(columns="sku").groupby("service_level").sum().reset_index(),
            "sku_service_steps": steps,
            "skipped": skipped,
        },
        _warnings(skus, summary, run),
    )


def _typed(table: ResultTable, tables: Tables) -> pd.DataFrame:
    """A column of stored rows that is all None has to be told that it holds numbers."""
    numbers = {column.name: float for column in table.columns if column.numeric}
    return table.conform(tables.get(table.name)).astype(numbers)


def _chain_figures(skus: pd.DataFrame, policies: pd.DataFrame) -> dict[str, Any]:
    """Service is averaged by units sold. A figure that was not simulated is None."""
    selling = policies[policies["weekly_units"] > 0]
    centre = selling["role"] == "centre"
    local = selling[~centre]
    figures = {
        **{name: np.average(local[name], weights=local["weekly_units"]) for name in _SERVICE},
        "days_of_cover": 7 * skus["stock_value"].sum() / local["weekly_cost_of_sales"].sum(),
        "centre_stock_value": selling["stock_value"][centre].sum(),
        "lowest_service_level": local["simulated_service_level"].min(),
        "untuned_stock_value": skus["untuned_stock_value"].sum(skipna=False),
    }
    return {name: None if np.isnan(value) else float(value) for name, value in figures.items()} | {
        "store_policies": len(local),
        "below_target": int((local["verdict"] == "short").sum()),
        "skus_leaner_direct": int((skus["direct_stock_value"] < skus["central_stock_value"]).sum()),
        "centre_lots": {lot: int((selling["lot"][centre] == lot).sum()) for lot in LOTS},
        "store_lots": {lot: int((local["lot"] == lot).sum()) for lot in LOTS},
        "lot_costs": {name: float(skus[name].sum()) for name in COSTS},
        "carton_costs": {name: float(skus[f"carton_{name}"].sum()) for name in COSTS},
    }


def _locations(policies: pd.DataFrame) -> pd.DataFrame:
    """DCs first, then by stock value. A DC's cover is of the sales that it supplies."""
    units = policies["weekly_units"]
    weighted = policies.assign(
        **{name: policies[name] * units for name in _SERVICE}, skus=units > 0
    )
    groups = weighted.groupby(["role", "location"])
    added = [*_VALUES, *_SERVICE, "skus", "weekly_units", "weekly_cost_of_sales"]
    found = groups[added].sum(min_count=1).join(groups["location_name"].first()).reset_index()
    found[_SERVICE] = found[_SERVICE].div(found["weekly_units"], axis=0)
    found["days_of_cover"] = 7 * found["stock_value"] / found["weekly_cost_of_sales"]
    return found.sort_values(["role", "stock_value", "location"], ascending=[True, False, True])


def _headline(summary: dict[str, Any], currency: str) -> str:
    hold = (
        f"Hold {money(summary['stock_value'], currency)} of stock across "
        f"{count(summary['skus_planned'], 'SKU')}"
    )
    if summary["simulated_service_level"] is None:
        return f"{hold}, for a promised service level of {percent(summary['service_level'], 2)}."
    service = (
        f"{hold}, for a simulated service level of {percent(summary['simulated_service_level'], 2)}"
    )
    if not (before := summary["untuned_stock_value"]):
        return f"{service} against a target of {percent(summary['target_service_level'], 2)}."
    return f"{service}. {tuning_in_words(summary['stock_value'], before)}"


def tuning_in_words(after: float, before: float) -> str:
    change = percent(abs(after / before - 1))
    if after <= before:
        return f"Tuning took {change} off the formula's stock."
    return f"Tuning added {change} to the formula's stock, to meet the target."


def _warnings(skus: pd.DataFrame, summary: dict[str, Any], run: _Run) -> list[str]:
    warnings = []
    rates = [*HandlingParameters.model_fields, "picking_cost"]
    if unset := [name for name in rates if name not in run.costs.model_fields_set]:
        labels = [str(type(run.costs).model_fields[name].title) for name in unset]
        warnings.append(
            "Lots and their costs are only an illustration while these handling and storage rates "
            f"are placeholders: {some(labels, 4)}. Set them with the other costs."
        )
    if cartons := summary["assumptions"].get("cartons_only"):
        warnings.append(
            f"Only cartons are used for {count(cartons, 'SKU')} with no usable pallet size."
        )
    if misfits := [
        f"{row.sku}: {row.misfits}" for row in skus.dropna(subset="misfits").itertuples()
    ]:
        more = f" The SKU table names {len(misfits) - 3:,} more." if len(misfits) > 3 else ""
        warnings.append(f"Some lots do not nest. {' '.join(misfits[:3])}{more}")
    if short := summary["below_target"]:
        cure = (
            "More replications make tuning surer." if run.settings.tune else "Tuning corrects that."
        )
        warnings.append(
            f"{short:,} of {count(summary['store_policies'], 'store reorder point')} missed the "
            f"target in the simulation. {cure}"
        )
    if run.settings.replications is None and 0 < summary["replications"] < Trial().replications:
        warnings.append(
            f"To finish in minutes, this run used {summary['replications']:,} replications instead "
            f"of {Trial().replications}, so a single store's figures are rougher."
        )
    return warnings
