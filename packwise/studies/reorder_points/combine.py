"""Adding up the items, and saying how they did against the ideal-stock rule."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.formatting import count, day, percent
from packwise.costs.parameters import placeholders
from packwise.studies.definition import Outcome, RunContext
from packwise.studies.reorder_points.planning import reading_window
from packwise.studies.reorder_points.settings import ReorderSettings
from packwise.studies.reorder_points.sums import SUMMED, added, with_risks
from packwise.studies.reorder_points.tables import (
    COMPARED,
    MEASURES,
)
from packwise.studies.tables import Tables

_OF_SKUS = [
    "reorder_point",
    "order_quantity",
    "items",
    "borrowed",
    "without_stock",
    "with_cheapest",
    "units",
    "orders",
]
_WORDS = {
    "stockout_days": ("fewer", "stock-out days"),
    "average_stock": ("less", "stock"),
    "orders": ("fewer", "orders"),
}


def combine(tables: Tables, run: RunContext[ReorderSettings]) -> Outcome:
    def sums(name: str, *columns: str) -> pd.DataFrame:
        return pd.DataFrame(tables.get(name)).reindex(columns=columns)

    def tally(name: str) -> dict[str, int]:
        counts = sums(f"{name}_counts", "code", "count").groupby("code")["count"].sum()
        return counts.sort_values(ascending=False, kind="stable").astype(int).to_dict()

    skus = added(sums("sku_sums", "sku", *_OF_SKUS), "sku").fillna(0)
    stores = sums("store_sums", "store", "store_name", "days", "items", "tested", *SUMMED)
    subcategories = sums("subcategory_sums", "subcategory", "items", *SUMMED)
    window, test_days = (
        reading_window(run.settings, run.sales_dates),
        stores["days"].astype(float).max(),
    )
    totals = with_risks(stores[SUMMED].astype(float).sum(min_count=1).to_frame().T).iloc[0]
    summary = {
        "items": int(skus["items"].sum()),
        "skus": len(skus),
        "stores": int(sums("stores", "store")["store"].nunique()),
        "items_borrowed": int(skus["borrowed"].sum()),
        "items_tested": int(stores["tested"].sum()),
        "items_skipped": sum(tally("reason").values()),
        "skipped_by_reason": tally("reason"),
        "items_without_stock": int(skus["without_stock"].sum()),
        "orders_to_place": int(skus["orders"].sum()),
        "units_to_order": float(skus["units"].sum()),
        "start": window.start.isoformat(),
        "end": window.end.isoformat(),
        "test_start": (window.end - timedelta(int(test_days) - 1)).isoformat()
        if test_days > 0
        else None,
        "promised_risk": run.settings.stockout_probability,
        **{
            name: None if np.isnan(totals[name]) else float(totals[name])
            for name in ("achieved_risk", "expected_risk", *COMPARED)
        },
        "placeholder_rate": "store_holding_rate" in placeholders(run.costs)
        and bool(skus["with_cheapest"].any()),
        "warnings": tally("warnings"),
        "assumptions": tally("assumptions"),
    }
    by_store = with_risks(added(stores, "store", [*SUMMED, "items"]))
    names = stores.groupby("store")["store_name"].first()
    results = {
        "by_store": by_store.assign(name=names.to_numpy()),
        "by_subcategory": with_risks(added(subcategories, "subcategory")),
        "sku_sums": skus,
    }
    return Outcome(_headline(summary), summary, results, list(_warnings(summary, run)))


def against_the_ideal(figures: Mapping[str, Any]) -> str:
    """Say how the levels did: on later weeks if they were tested, and else on the fitted days."""
    period = "" if figures["orders"] is not None else "history_"
    changes = [
        _change(figures[period + name], figures[f"{period}ideal_{name}"], *_WORDS[name])
        for name in MEASURES
    ]
    when = "On the fitted days" if period else "On later weeks"
    return f"{when}, against the ideal-stock rule: {changes[0]}, {changes[1]} and {changes[2]}."


def _change(ours: float, ideal: float, less: str, noun: str) -> str:
    if ours == ideal:
        return f"the same {noun}"
    change = abs(ours / ideal - 1) if ideal > 0 and ours >= 0 else None
    share = "" if change is None else f"{percent(change, 0)} " if change >= 0.01 else "slightly "
    return f"{share}{less if ours < ideal else 'more'} {noun}"


def _headline(summary: dict[str, Any]) -> str:
    if not summary["items"]:
        return "No levels could be set. The skipped list says why."
    done = f"Levels are set for {count(summary['skus'], 'SKU')} in "
    done += f"{count(summary['stores'], 'store')}."
    if summary["orders"] is None and summary["history_orders"] is None:
        return f"{done} All are borrowed from their subcategory."
    return f"{done} {against_the_ideal(summary)}"


def _warnings(summary: dict[str, Any], run: RunContext[ReorderSettings]) -> Iterator[str]:
    settings, achieved = run.settings, summary["achieved_risk"]
    promised = max(settings.stockout_probability, summary["expected_risk"] or 0)
    if achieved is not None and achieved > 1.5 * promised:
        yield (
            f"On later weeks the risk of running out was {percent(achieved, 2)}, against the "
            f"{percent(promised, 2)} promised. Mark sale periods, give "
            "multipliers for seasons, or ask for a lower risk."
        )
    if achieved is not None and all(
        summary[name] > summary[f"ideal_{name}"] for name in ("stockout_days", "average_stock")
    ):
        yield (
            "On later weeks the ideal-stock rule ran out less often, and with less stock. That can "
            "happen with large packs, or sales that come in bursts. Look by store and by item "
            "before you apply these levels."
        )
    if settings.test_weeks and summary["history_orders"] is not None and not summary["test_start"]:
        yield "The history is too short for a test on later weeks, so these figures flatter."
    latest = run.sales_dates[1] if run.sales_dates else None
    if settings.end and latest and settings.end > latest:
        yield f"The days after the latest sale on file, {day(latest)}, count as days with no sales."
    if settings.end and latest and settings.end < latest and summary["orders_to_place"]:
        yield f"The orders set today's stock against the levels of {day(settings.end)}."
    if settings.quantity_rule == "cost" and summary["placeholder_rate"]:
        yield "The cheapest quantities rest on a store holding rate that is only a placeholder."
