"""Setting and testing the levels of one part's SKUs."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from packwise.reorder_points import (
    Backtest,
    Comparison,
    Levels,
    Options,
    backtest,
    compare_on_history,
    set_levels,
)
from packwise.studies.definition import RunContext
from packwise.studies.frames import Columns, joined
from packwise.studies.reorder_points import detail, notes
from packwise.studies.reorder_points.inputs import PartInputs, SkuInputs
from packwise.studies.reorder_points.new_items import settle
from packwise.studies.reorder_points.orders import todays_orders
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.reorder_points.sums import with_risks
from packwise.studies.reorder_points.tables import MEASURES, POLICIES
from packwise.studies.tables import Tables

_SETTLED_DAYS = 56
_DESCRIBED = [
    "sku",
    "name",
    "department",
    "subcategory",
    "pack",
    "no_pack",
    "wanted",
    "unit_step",
    "lot",
]


def compute(part: Tables, run: RunContext[ReorderSettings]) -> Tables:
    shared, options = PartInputs(part, run), run.settings.options(run.costs)
    skus, in_detail = shared.skus[shared.skus["left_out"].isna()], shared.skus["detail"].any()
    evening = shared.window.end
    found: defaultdict[str, list[Columns]] = defaultdict(list)
    for inputs in shared.each(skus[skus["wanted"]]):
        levels = set_levels(inputs.sales, inputs.terms, options)
        history = compare_on_history(levels, inputs.sales, inputs.terms, options)
        later = backtest(inputs.sales, inputs.terms, options)
        found["pairs"].append(_pairs(inputs, levels, options, evening))
        found["comparison"].append(_comparison(inputs, levels, history, later))
        if in_detail:
            found["risk"].append(detail.risk(inputs, levels))
            found["quantities"].append(detail.quantities(inputs, levels))
            found["daily_stock"].append(detail.daily_stock(inputs, levels, history, later))

    # The rest of a subcategory is fitted only if something has to borrow from it.
    complete = [pairs["sku"][0] for pairs in found["pairs"] if pairs["fitted"].all()]
    borrowing = skus["subcategory"][skus["wanted"] & ~skus["sku"].isin(complete)].dropna()
    for inputs in shared.each(skus[~skus["wanted"] & skus["subcategory"].isin(borrowing)]):
        levels = set_levels(inputs.sales, inputs.terms, options)
        found["pairs"].append(_pairs(inputs, levels, options, evening))

    tables = {name: pd.DataFrame(joined(pieces)) for name, pieces in found.items() if pieces}
    described, ended = skus[_DESCRIBED], _ended(shared)
    pairs = tables.pop("pairs", pd.DataFrame({"sku": [], "store": []}, dtype=str))
    going_on = described["sku"].isin(pairs["sku"]) | ~described["sku"].isin(ended["sku"])
    policies, skipped = settle(pairs, described[going_on], shared.sold_only_earlier, run.settings)
    if "comparison" in tables:
        store_names = part["stores"][["store", "name"]].rename(columns={"name": "store_name"})
        compared = tables["comparison"].merge(described).merge(store_names)
        compared["subcategory"] = compared["subcategory"].astype(object).fillna("No subcategory")
        tables["comparison"] = with_risks(compared)
    if len(policies):
        policies = policies.merge(part["stock"], how="left", on=["sku", "store"])
        policies["warnings"] = notes.listed(policies, notes.WARNINGS)
        policies["assumptions"] = notes.listed(policies, notes.ASSUMPTIONS)
        tables["policies"] = POLICIES.conform(policies)
        tables["orders"] = todays_orders(policies, evening, options)
    tables["skipped"] = pd.concat([skipped, ended, part["unknown"]])
    return {name: table for name, table in tables.items() if len(table)}


def _ended(shared: PartInputs) -> pd.DataFrame:
    """Return the wanted SKUs that no study plans, and the items that are supplied no longer."""
    wanted = shared.skus[shared.skus["wanted"]].rename(columns={"left_out": "reason"})
    items = pd.DataFrame(shared.ended, columns=["sku", "store", "reason"], dtype=str)
    whole = wanted.loc[wanted["reason"].notna(), ["sku", "name", "reason"]]
    return pd.concat([whole, items.merge(wanted[["sku", "name"]])])


def _pairs(inputs: SkuInputs, levels: Levels, options: Options, evening: date) -> Columns:
    """Return every store's own levels in steps, fitted or not, with a flag for each note."""
    order_days, delivery_days = inputs.supply.calendars.next_order(evening)
    own_risk = 1 - np.asarray(inputs.terms.service_level)
    sold = inputs.sales.history.units.any(axis=1)
    copied = ("reorder_point", "order_quantity", "cheapest_quantity", "daily_units", "multiplier")
    more = ("risk", "risk_days", "dispersion", "fitted", "stopped")
    return _by_store(
        inputs,
        {name: getattr(levels, name) for name in copied + more}
        | notes.flags(inputs, levels, options)
        | {
            "sold": sold,
            "days_to_order": order_days + inputs.supply.in_the_morning,
            "days_to_delivery": delivery_days,
            "days_left": (days_left := inputs.supply.calendars.days_left(evening)),
            "ending": np.isfinite(days_left),
            "promised_risk": np.nan_to_num(own_risk.round(12), nan=options.stockout_probability),
            "settled": sold & (levels.day - levels.first_day >= _SETTLED_DAYS),
            "listed_first_shipment": inputs.terms.first_shipment,
        },
    )


def _comparison(
    inputs: SkuInputs, levels: Levels, history: Comparison, later: Backtest | None
) -> Columns:
    """A store that was tested stays in, even if it has stopped selling since."""
    tested = later.tested if later else np.zeros_like(levels.fitted)
    columns: dict[str, Any] = {}
    for period, played, counts in (("", later, tested), ("history_", history, levels.fitted)):
        for rule, replay in (("", "ours"), ("ideal_", "ideal")):
            for name in MEASURES:
                values = getattr(getattr(played, replay), name) if played else np.nan
                step = inputs.unit_step if name == "average_stock" else 1
                columns[period + rule + name] = np.where(counts, values * step, np.nan)
    for name in ("days", "waits", "exceeded", "expected"):
        columns[name] = np.where(tested, getattr(later, name, np.nan), np.nan)
    kept = tested | levels.fitted
    return {name: values[kept] for name, values in _by_store(inputs, columns).items()}


def _by_store(inputs: SkuInputs, columns: dict[str, Any]) -> Columns:
    keyed = {"sku": np.array(inputs.sku, object), "store": inputs.stores, **columns}
    return {name: np.full(len(inputs.stores), values) for name, values in keyed.items()}
