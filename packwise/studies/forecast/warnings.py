"""What a planner should know before acting on a forecast."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from packwise.base.formatting import count, day, percent

_USUALLY_WEEKS, _NOTABLE_BIAS = 8, 0.1


def about_the_sales(summary: Mapping[str, Any], adjusted: pd.DataFrame) -> Iterator[str]:
    found = summary["adjustments"]
    if stopped := found.get("stopped"):
        yield (
            f"No forecast for {count(stopped, 'item')} (a SKU in a store) that stopped selling. "
            "The adjustments list them: count their stock, or mark them out of stock or ended."
        )
    if silent := summary["notes"].get("silent"):
        yield f"Lately silent in a store, and taken to be out of stock: {count(silent, 'SKU')}."
    if "missing" in found:
        first, last = (day(adjusted.loc["missing", name].date()) for name in ("start", "end"))
        when = f"on {first}" if first == last else f"at times between {first} and {last}"
        yield (
            f"A whole store, department or feed has no sales {when}, so they are taken as unknown. "
            "The adjustments say where. If the stores were shut, load the closures."
        )
    if bulk := found.get("bulk"):
        yield f"Capped as one-off bulk sales: {count(bulk, 'figure')}. The adjustments list them."


def about_the_days_ahead(summary: Mapping[str, Any], groups: pd.DataFrame) -> Iterator[str]:
    weeks, notes = groups.groupby("week")[["sales", "promoted"]].sum(min_count=1), summary["notes"]
    promoted = weeks["promoted"][weeks["sales"].notna()].tail(_USUALLY_WEEKS) > 0
    if promoted.mean() > 0.5 and not notes.get("promoted"):
        yield (
            "Most recent weeks had promotions, and none is loaded for the days ahead. "
            "This is a forecast of sales without any."
        )
    if unlearned := notes.get("unlearned"):
        yield f"No past promotion shows the lift of those planned for {count(unlearned, 'SKU')}."
    if twice := notes.get("twice"):
        yield (
            f"Demand is counted twice for {count(twice, 'new SKU')}, as what it replaces still "
            "sells. Give the old SKU a discontinued date."
        )
    history = (date.fromisoformat(summary["end"]) - date.fromisoformat(summary["start"])).days + 1
    if summary["horizon_days"] > history:
        yield f"The forecast reaches further ahead than its {count(history, 'day')} of history."


def about_the_test(summary: Mapping[str, Any], test_weeks: int) -> Iterator[str]:
    def worse(one: str, other: str) -> bool:
        return summary[one] is not None and summary[one] > 1.05 * summary[other] + 0.005

    if summary["items"] and summary["error"] is None and test_weeks:
        yield "There is too little history to test the forecast on past weeks."
    if worse("error", "mean_error"):
        yield "A plain mean did better in the test. Look by category and by SKU to see where."
    if (summary["bias"] or 0) > _NOTABLE_BIAS and "out_of_stock" in summary["adjustments"]:
        yield (
            f"The forecast was {percent(summary['bias'], 0)} above the sales in the test. That "
            "judges only days fully in stock, which are the quiet ones if shelves sell out."
        )
    if worse("given_error", "error_where_given"):
        yours, ours = (percent(summary[name], 0) for name in ("given_error", "error_where_given"))
        yield (
            f"Your own forecast wins where there is one, but its error in the test was {yours}, "
            f"against {ours} without it."
        )
