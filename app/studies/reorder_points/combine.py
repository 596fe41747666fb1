"""Adding up the items, and saying how they did against the ideal-stock rule."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from app.costs import saved
from app.formatting import count, day, percent
from app.studies.definition import Outcome, RunContext, Tables
from app.studies.notes import tally
from app.studies.reorder_points.planning import reading_window
from app.studies.reorder_points.settings import ReorderSettings
from app.studies.reorder_points.tables import (
    COMPARED,
    COMPARISON,
    MEASURES,
    ORDERS,
    POLICIES,
    SKIPPED,
)

_SUMMED = [*COMPARED, "waits", "exceeded", "expected"]
_WORDS = {
    "stockout_days": ("fewer", "stock-out days"),
    "average_stock": ("less", "stock"),
    "orders": ("fewer", "orders"),
}


def combine(tables: Tables, run: RunContext[ReorderSettings]) -> Outcome:
    """Work from the stored columns alone, so that a department's share can be added up too."""
    policies, compared, orders, skipped = (
        table.conform(tables.get(table.name)).sort_values(["sku", "store"], ignore_index=True)
        for table in (POLICIES, COMPARISON, ORDERS, SKIPPED)
    )
    compared = compared.astype(dict.fromkeys([*_SUMMED, "days"], float))
    compared["subcategory"] = compared["subcategory"].astype(object).fillna("No subcategory")
    orders = orders.sort_values(["order_date", "store"], kind="stable")

    window, test_days = reading_window(run.settings, run.sales_dates), compared["days"].max()
    totals = _with_risks(compared[_SUMMED].sum(min_count=1).to_frame().T).iloc[0]
    summary = {
        "items": len(policies),
        "skus": int(policies["sku"].nunique()),
        "stores": int(policies["store"].nunique()),
        "items_borrowed": int((policies["basis"] == "subcategory").sum()),
        "items_tested": int(compared["days"].count()),
        "items_skipped": len(skipped),
        "skipped_by_reason": tally(skipped["reason"]),
        "items_without_stock": int(policies["on_hand"].isna().sum()),
        "orders_to_place": len(orders),
        "units_to_order": float(orders["units"].sum()),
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
        "placeholder_rate": "store_holding_rate" in saved.placeholders(run.costs)
        and bool(policies["cheapest_quantity"].notna().any()),
        "warnings": tally(policies["warnings"]),
        "assumptions": tally(policies["assumptions"]),
    }
    names = compared.drop_duplicates("store").set_index("store")["store_name"]
    by_store = _grouped(compared, "store")
    results = {
        "policies": policies,
        "orders": orders,
        "comparison": _with_risks(compared),
        "by_store": by_store.assign(name=by_store["store"].map(names)),
        "by_subcategory": _grouped(compared, "subcategory"),
        "skipped": skipped,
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
    if achieved is not None and achieved > 1.5 * settings.stockout_probability:
        yield (
            f"On later weeks the risk of running out was {percent(achieved, 2)}, against the "
            f"{percent(settings.stockout_probability, 2)} promised. Mark sale periods, give "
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


def _with_risks(sums: pd.DataFrame) -> pd.DataFrame:
    waits = sums["waits"].where(sums["waits"] > 0)
    return sums.assign(
        achieved_risk=sums["exceeded"] / waits, expected_risk=sums["expected"] / waits
    )


def _grouped(compared: pd.DataFrame, key: str) -> pd.DataFrame:
    groups = compared.groupby(key)
    return _with_risks(groups[_SUMMED].sum(min_count=1).assign(items=groups.size()).reset_index())
