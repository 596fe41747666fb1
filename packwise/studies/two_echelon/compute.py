"""Planning the SKUs of one part."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from packwise.demand import random_stream
from packwise.retail.goods import in_units
from packwise.studies.definition import RunContext
from packwise.studies.frames import Columns, joined
from packwise.studies.skipped import SkipError
from packwise.studies.tables import Tables
from packwise.studies.two_echelon import notes
from packwise.studies.two_echelon.inputs import PartInputs, Region, SkuInputs
from packwise.studies.two_echelon.rows import lot_rows, policy_rows
from packwise.studies.two_echelon.settings import TwoEchelonSettings
from packwise.two_echelon import LOT_COMPONENTS, Plan, plan_stock

_Run = RunContext[TwoEchelonSettings]
_STEPS = (0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999)


def compute(part: Tables, run: _Run) -> Tables:
    shared = PartInputs(part, run)
    skipped = part["unknown"].to_dict("records")
    planned, pieces = [], defaultdict(list)
    for sku in shared.skus:
        try:
            inputs = shared.assemble(sku)
        except SkipError as reason:
            skipped.append({"sku": sku["sku"], "name": sku.get("name"), "reason": str(reason)})
            continue
        plans = [_plan(inputs, region, region.network.flow, run) for region in inputs.regions]
        pairs = list(zip(inputs.regions, plans, strict=True))
        policies = joined([policy_rows(inputs, *pair) for pair in pairs])
        planned.append(_sku_row(inputs, plans, policies) | dict(_channels(inputs, plans, run)))
        pieces["policies"].append(policies)
        pieces["lot_costs"] += [lot_rows(inputs, *pair) for pair in pairs]
        pieces["sku_service_steps"].append(_service_steps(inputs, plans, run.settings))
    tables = {name: pd.DataFrame(joined(each)) for name, each in pieces.items()}
    return tables | {"skus": pd.DataFrame(planned), "skipped": pd.DataFrame(skipped)}


def _plan(inputs: SkuInputs, region: Region, flow: Any, run: _Run) -> Plan:
    """A flow other than the SKU's own is only for comparing, so it is simulated only to tune it."""
    run.checkpoint()
    settings, options = run.settings, inputs.options
    if flow != region.network.flow and not options.tune:
        options = replace(options, trial=None)
    resampled = options.trial and settings.demand == "history"
    return plan_stock(
        inputs.product,
        replace(region.network, flow=flow),
        random_stream(settings.seed, inputs.sku["sku"], region.dc),
        rates=region.rates,
        options=options,
        demand=region.demand.sampler(settings.working_days) if resampled else None,
        checkpoint=run.checkpoint,
    )


def _channels(inputs: SkuInputs, plans: Sequence[Plan], run: _Run) -> Iterator[tuple[str, float]]:
    for name, flow in (("central", "stocked"), ("direct", "direct")):
        theirs = plans
        if flow != plans[0].network.flow:
            theirs = [_plan(inputs, region, flow, run) for region in inputs.regions]
        units = sum(plan.stock.sum() for plan in theirs)
        yield f"{name}_stock_value", units * inputs.product.unit_cost
        yield f"{name}_yearly_cost", sum(plan.yearly_cost.sum() for plan in theirs)


def _sku_row(inputs: SkuInputs, plans: Sequence[Plan], policies: Columns) -> dict[str, Any]:
    described = ("sku", "name", "department", "category", "supplier", "abc_class", "replications")
    centre, weekly = policies["role"] == "centre", policies["weekly_units"]
    local = ~centre & (weekly > 0)

    def by_demand(name: str) -> float:
        return float(np.average(policies[name][local], weights=weekly[local]))

    row = {name: inputs.sku.get(name) for name in described} | {
        "flow": plans[0].network.flow,
        "carton": in_units(float(inputs.product.carton), inputs.step),
        "unit_step": inputs.step,
        "centre_lots": sorted(set(policies["lot"][centre & (weekly > 0)])),
        "store_lots": sorted(set(policies["lot"][local])),
        "stores": int(local.sum()),
        "stock_value": policies["stock_value"].sum(),
        "days_of_cover": 7 * policies["stock"].sum() / weekly[local].sum(),
        "target_service_level": inputs.options.service_level,
        "service_level": by_demand("service_level"),
        "simulated_service_level": by_demand("simulated_service_level"),
        "lowest_service_level": policies["simulated_service_level"][local].min(),
        "untuned_stock_value": policies["untuned_stock"].sum() * inputs.sku["unit_cost"],
        "yearly_cost": policies["yearly_cost"].sum(),
        "warnings": notes.warnings_for(inputs, plans, policies),
        "misfits": " ".join(notes.misfits(inputs, plans)) or None,
        "assumptions": notes.assumptions_for(inputs, policies),
        "advice": notes.advice_for(inputs, plans),
    }
    for name in LOT_COMPONENTS:
        row[f"carton_{name}"] = sum(plan.lots.costs[name][0].sum() for plan in plans)
        row[name] = sum(plan.lots.of_chosen(plan.lots.costs[name]).sum() for plan in plans)
    return row


def _service_steps(
    inputs: SkuInputs, plans: Sequence[Plan], settings: TwoEchelonSettings
) -> Columns:
    levels = sorted({*_STEPS, settings.service_level, *settings.class_targets.values()})
    value = np.sum([plan.stock_at(levels) for plan in plans], axis=0) * inputs.product.unit_cost
    return {
        "sku": np.full(len(levels), inputs.sku["sku"], object),
        "service_level": np.array(levels),
        "stock_value": value,
        "extra_stock_value": np.diff(value, prepend=value[0]),
    }
