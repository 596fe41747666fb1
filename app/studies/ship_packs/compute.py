"""Costing the SKUs of one part."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from app.studies.definition import RunContext, Tables
from app.studies.ship_packs import notes
from app.studies.ship_packs.inputs import PartInputs, SkuInputs
from app.studies.ship_packs.settings import ShipPackSettings
from packwise.ship_packs import NotCostableError, Recommendation, recommend_pack


def compute(part: Tables, run: RunContext[ShipPackSettings]) -> Tables:
    shared = PartInputs(part, run)
    recommendations, curves, weeks = [], {}, {}
    skipped = [{"sku": code, "reason": "Not in the catalogue"} for code in part["unknown"]["sku"]]
    for sku in shared.skus:
        run.checkpoint()
        try:
            inputs = shared.assemble(sku)
            result = recommend_pack(
                inputs.product,
                inputs.history,
                stores=inputs.stores,
                rates=shared.rates,
                options=inputs.options,
                boxes=shared.boxes,
                forecast=inputs.forecast,
                sold_earlier=inputs.sold_earlier,
            )
        except NotCostableError as reason:
            skipped.append({"sku": sku["sku"], "name": sku.get("name"), "reason": str(reason)})
            continue
        recommendations.append(_recommendation(inputs, result))
        curves[sku["sku"]] = result.curve.columns()
        weeks[sku["sku"]] = {
            "week": inputs.history.mondays,
            "units": inputs.history.weekly_units.sum(axis=0),
        }
    return {
        "recommendations": pd.DataFrame(recommendations),
        "skipped": pd.DataFrame(skipped),
        "curves": _stacked(curves),
        "weekly_sales": _stacked(weeks),
    }


def _recommendation(inputs: SkuInputs, result: Recommendation) -> dict[str, Any]:
    curve = result.curve
    today, new = curve.index(result.current_pack), curve.index(result.recommended_pack)
    savings = {name: cost[today] - cost[new] for name, cost in curve.costs.items()}
    described = ("sku", "name", "department", "category", "supplier")
    row = {name: inputs.sku.get(name) for name in described} | {
        "model": "single",
        "change": "none" if new == today else "smaller" if new < today else "larger",
        "optimal_pack": result.optimal_pack,
        "case_pack": inputs.product.case_pack,
        "saving": result.saving,
        "main_component": None if new == today else max(savings, key=savings.__getitem__),
        "box": curve.boxes[new],
        "limit": result.limit,
        "yearly_units": result.yearly_units,
        "stores": inputs.history.stores,
        "history_weeks": result.observed_days / 7,
        "warnings": notes.warnings_for(inputs, result),
        "assumptions": notes.assumptions_for(inputs),
    }
    by_pack = {"pack": curve.packs, "cost": curve.total, "fill_rate": curve.fill_rate}
    for name, values in [*by_pack.items(), *curve.costs.items()]:
        row |= {f"current_{name}": values[today], f"recommended_{name}": values[new]}
    return row


def _stacked(by_sku: Mapping[str, Mapping[str, Sequence[Any]]]) -> pd.DataFrame:
    """Join each SKU's columns end to end: far cheaper than a DataFrame per SKU."""
    if not by_sku:
        return pd.DataFrame()
    tables = list(by_sku.values())
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    sizes = [len(next(iter(table.values()))) for table in tables]
    return pd.DataFrame({"sku": np.repeat(list(by_sku), sizes), **columns})
