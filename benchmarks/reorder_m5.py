"""Reorder points against the ideal-stock rule on real till sales, a year at a time.

    python -m benchmarks.reorder_m5 FILE [YEARS_BACK]

FILE is a CSV of daily sales with the columns sku, store, date and units. The year that ends
YEARS_BACK years before the file does is judged, with a year before it to start the fit.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

from packwise.demand import DAYS_A_YEAR, History, parse_weekdays
from packwise.reorder_points import Options, Sales, Terms, backtest
from packwise.retail.supply import USUAL_DAYS

MEASURES = ("stockout_days", "average_stock", "orders")
CASES: dict[str, dict[str, Any]] = {
    "Defaults": {},
    "Daily deliveries": {"delivery_days": "7"},
    "A lead of 3": {"lead_days": 3},
    "8 days of cover": {"max_cover_days": 8},
    "Plain fit": {"variance": "larger", "fit_weeks": 13, "max_cover_days": 7},
    "Margin of 0 days": {"margin_days": 0},
    "Packs of 12": {"pack": 12},
    "Packs of 12, 0.5% promised": {"pack": 12, "stockout_probability": 0.005},
    "defaults=0.1.0": {"timing": "next_morning", "delivery_days": "7"},
}


def read(path: str) -> History:
    """Every SKU has the same terms here, so all of their stores can go through as one."""
    sales = pd.read_csv(path, parse_dates=["date"])
    by_day = sales.pivot_table("units", "date", ["sku", "store"], "sum").asfreq("D").fillna(0)
    return History(by_day.index[0].date(), np.ascontiguousarray(by_day.to_numpy().T))


def judge(
    history: History,
    pack: int = 1,
    lead_days: int = 1,
    delivery_days: str = USUAL_DAYS,
    **options: Any,
) -> str:
    terms = Terms(pack=pack, lead_days=lead_days, delivery_days=parse_weekdays(delivery_days))
    played = backtest(
        Sales(history), terms, Options(**{"timing": "store", **options}, test_weeks=52)
    )
    assert played is not None
    tested = played.tested
    cells = [
        f"{tested.sum()} items",
        f"{played.exceeded[tested].sum() / played.waits[tested].sum():.2%}",
    ]
    for name in MEASURES:
        ours, ideal = (getattr(rule, name)[tested].sum() for rule in (played.ours, played.ideal))
        cells.append(f"{ours:,.0f} / {ideal:,.0f} ({ours / ideal - 1:+.0%})")
    return " | ".join(cells)


def main(path: str, years_back: str = "0") -> None:
    history = read(path)
    stop = history.days - DAYS_A_YEAR * int(years_back)
    history = history.between(stop - 2 * DAYS_A_YEAR, stop)
    print(f"Two years from {history.start}. Ours / the ideal-stock rule's, on the second:")
    print("Case | Tested | Risk achieved | Stock-out days | Mean stock | Orders")
    for name, case in CASES.items():
        print(f"{name} | {judge(history, **case)}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
