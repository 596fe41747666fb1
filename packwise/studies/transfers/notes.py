"""What a planner should know about a result: data that was left out, and defaults that stood in."""

from typing import Any

import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import count
from packwise.studies.notes import tally
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import FITTED_WEEKS
from packwise.studies.transfers.lanes import Roads
from packwise.studies.transfers.tables import NEGATIVE_STOCK

_WARNINGS = {
    "no_stock_figure": "Left out for want of a stock figure, though they sell: {}. Load a stock of "
    "0 for an empty shelf, so that it can be filled.",
    "no_price": "Left out for want of a price: {}.",
    "late_start": "Left out because they first sold during the replay: {}. Load the listings table "
    "to include them.",
}
_ASSUMPTIONS = {
    "fitted": "For {}, days that the forecasts table lacks are forecast from up to "
    f"{FITTED_WEEKS} weeks of earlier sales. Sales lost to past stock-outs are not added back.",
    "weekly": "For {}, weekly sales were spread over the days by a seeded draw.",
    "by_calendar": "For {} with no coming delivery date, the calendar gives the next one.",
    "default_days": "For {}, the store has no delivery days and gets Mon Wed Fri.",
    "default_lead": "For {}, the store has no lead time and gets one day.",
    "ended": "For {} closed or no longer supplied, all stock may leave and none comes.",
    "far_delivery": "For {}, the next delivery is over a year away and is taken as a year.",
    "in_transit": "For {}, stock in transit arrives after the store's lead time, or with its next "
    "delivery if that is sooner.",
    "default_display": "For {} with no minimum display, one unit stays on show.",
    "default_levels": "For {} with no reorder point, the store orders to cover the forecast "
    "until the delivery after next, plus the safety stock.",
    "default_pack": "For {} with no pack, stores order single units.",
    "default_opening": "For {} with no stock figure, the store opens with what its levels imply.",
    "perishable": "Nothing spoils in this model, though there is a shelf life for {}.",
}
_COUNTED = "store listing"


def remarks(tables: Tables, roads: Roads) -> tuple[dict[str, Any], Tables, list[str]]:
    """Return what both studies add to their summary, their tables and their warnings."""
    counts = tables["notes"].groupby("code")["count"].sum().to_dict()

    def said(notes: dict[str, str]) -> list[str]:
        found = (code for code in notes if counts.get(code))
        return [notes[code].format(count(counts[code], _COUNTED)) for code in found]

    summary, shared, warnings = about_skus(tables)
    summary |= {
        "skus": counts.get("skus", 0),
        "assumptions": roads.assumptions + said(_ASSUMPTIONS),
    }
    return summary, shared, warnings + said(_WARNINGS) + roads.warnings


def about_skus(tables: Tables) -> tuple[dict[str, Any], Tables, list[str]]:
    """Return as much of `remarks` as follows from the stored rows about SKUs."""
    skipped = SKIPPED.conform(tables.get("skipped")).sort_values("sku")
    negative = NEGATIVE_STOCK.conform(tables.get("negative_stock"))
    summary = {
        "skus_skipped": len(skipped),
        "skipped_by_reason": tally(skipped["reason"]),
        "negative_stock_rows": len(negative),
    }
    warnings = _negative(negative) + _no_margin(skipped)
    return summary, {"skipped": skipped, "negative_stock": negative}, warnings


def about_roads(assumptions: list[str]) -> list[str]:
    """Leave out those that count the listings of a whole run."""
    return [text for text in assumptions if _COUNTED not in text]


def _negative(stock: pd.DataFrame) -> list[str]:
    places = (stock["sku"].astype(str) + " in " + stock["store"].astype(str)).tolist()
    return [f"Negative stock was counted as zero: {some(places, 3)}."] if places else []


def _no_margin(skipped: pd.DataFrame) -> list[str]:
    codes = skipped["sku"][skipped["reason"].astype(str).str.match("No (unit cost|price|margin)")]
    if codes.empty:
        return []
    return [
        f"Skipped for want of a margin: {some(codes.tolist(), 3)}. Load a unit cost and a higher "
        "price in the SKU table."
    ]
