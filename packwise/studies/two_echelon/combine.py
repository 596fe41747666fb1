"""Adding the SKUs' plans up, by location and for the chain."""

from typing import Any

import numpy as np
import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import count, money, percent
from packwise.costs.handling import HandlingParameters
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.notes import tally
from packwise.studies.scope import history_window
from packwise.studies.skipped import skipped_in
from packwise.studies.tables import Tables
from packwise.studies.two_echelon.settings import TwoEchelonSettings
from packwise.studies.two_echelon.tables import COSTS, LOTS, POLICIES, SKU_SERVICE_STEPS, SKUS
from packwise.two_echelon import Trial

_Run = RunContext[TwoEchelonSettings]
_VALUES = ["cycle_stock_value", "safety_stock_value", "stock_value"]
_SERVICE = ["target_service_level", "service_level", "simulated_service_level", "fill_rate"]
_ADDED = [*_VALUES, *_SERVICE, "skus", "weekly_units", "weekly_cost_of_sales"]
RATES = [*HandlingParameters.model_fields, "picking_cost"]
_SKU_TOTALS = [
    "stock_value",
    "yearly_cost",
    "central_stock_value",
    "direct_stock_value",
    "central_yearly_cost",
    "direct_yearly_cost",
]


def combine(tables: Tables, run: _Run) -> Outcome:
    skus = SKUS.typed(tables.get("skus"))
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
    sums, steps = tables["policy_sums"], SKU_SERVICE_STEPS.typed(tables.get("sku_service_steps"))
    summary |= _chain_figures(skus, sums)
    return Outcome(
        _headline(summary, run.costs.currency),
        summary,
        {
            "skus": skus.sort_values(["stock_value", "sku"], ascending=[False, True]),
            "locations": _locations(sums),
            "service_steps": steps.drop(columns="sku").groupby("service_level").sum().reset_index(),
            "sku_service_steps": steps,
            "skipped": skipped,
        },
        _warnings(skus, summary, run),
    )


def summarise(items: Tables) -> Tables:
    """Add the policies up by location, lot and verdict, with their service weighted by units."""
    if "policies" not in items:
        return {}
    policies = POLICIES.typed(items["policies"])
    units = policies["weekly_units"]
    weighted = policies.assign(
        **{name: policies[name] * units for name in _SERVICE},
        **{f"no_{name}": policies[name].isna() for name in _SERVICE},
        sells=units > 0,
        skus=units > 0,
    )
    groups = weighted.groupby(["role", "location", "lot", "verdict", "sells"], dropna=False)
    sums = groups[[*_ADDED, *(f"no_{name}" for name in _SERVICE)]].sum(min_count=1)
    sums["location_name"] = groups["location_name"].first()
    sums["lowest"] = policies["simulated_service_level"].groupby(groups.ngroup()).min().to_numpy()
    return {"policy_sums": sums.reset_index()}


def _chain_figures(skus: pd.DataFrame, sums: pd.DataFrame) -> dict[str, Any]:
    """Service is averaged by units sold. A figure that was not simulated is None."""
    selling = sums[sums["sells"]]
    centre, local = selling[selling["role"] == "centre"], selling[selling["role"] != "centre"]
    units = local["weekly_units"].sum()
    figures = {
        **{
            name: np.nan if local[f"no_{name}"].any() else local[name].sum() / units
            for name in _SERVICE
        },
        "days_of_cover": 7 * skus["stock_value"].sum() / local["weekly_cost_of_sales"].sum(),
        "centre_stock_value": centre["stock_value"].sum(),
        "lowest_service_level": local["lowest"].min(),
        "untuned_stock_value": skus["untuned_stock_value"].sum(skipna=False),
    }
    return {name: None if np.isnan(value) else float(value) for name, value in figures.items()} | {
        "store_policies": int(local["skus"].sum()),
        "below_target": int(local["skus"][local["verdict"] == "short"].sum()),
        "skus_leaner_direct": int((skus["direct_stock_value"] < skus["central_stock_value"]).sum()),
        "centre_lots": {lot: int(centre["skus"][centre["lot"] == lot].sum()) for lot in LOTS},
        "store_lots": {lot: int(local["skus"][local["lot"] == lot].sum()) for lot in LOTS},
        "lot_costs": {name: float(skus[name].sum()) for name in COSTS},
        "carton_costs": {name: float(skus[f"carton_{name}"].sum()) for name in COSTS},
    }


def _locations(sums: pd.DataFrame) -> pd.DataFrame:
    """DCs first, then by stock value. A DC's cover is of the sales that it supplies."""
    groups = sums.groupby(["role", "location"])
    found = groups[_ADDED].sum(min_count=1).join(groups["location_name"].first()).reset_index()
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
    if unset := [name for name in RATES if name not in run.costs.model_fields_set]:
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
