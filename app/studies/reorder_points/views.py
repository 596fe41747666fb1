"""What the reorder-point result pages show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import numpy as np

from app.database.paging import Query
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about, why_skipped
from app.studies.reorder_points import charts
from app.web.grid import Grid
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count, number
from packwise.reorder_points import stockout_risk
from packwise.retail.goods import in_steps, in_units
from packwise.studies.reorder_points import notes
from packwise.studies.reorder_points.combine import against_the_ideal
from packwise.studies.reorder_points.detail import risk_stocks
from packwise.studies.reorder_points.tables import COMPARED, MEASURES

_CHARTED_ROWS = 12
_PERIODS = {"": "Later weeks", "history_": "Fitted days"}
_SHARED = {"notes": notes.ALL, "measures": MEASURES}


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    grid = result_grid(results, "policies", params, sku_view="item")
    return _SHARED | _both_rules(results.summary) | {"grid": grid}


def orders(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    return {"grid": result_grid(results, "orders", params, sku_view="item")}


def stores(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    return _grouped(results, "by_store", "store", params)


def subcategories(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    return _grouped(results, "by_subcategory", "subcategory", params)


def items(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    return {"grid": _comparison_grid(results, "comparison", params), "compared_chart": None}


def item(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    sku, store = params.get("sku", ""), params.get("store", "")
    this_item = Query(filters={"sku": sku, "store": store})
    row, compared, skipped = (
        next(results.rows(name, this_item), None) for name in ("policies", "comparison", "skipped")
    )
    if not (known := row or compared):
        raise NotFoundError(f'This run has no result for the SKU "{sku}" in the store "{store}".')

    def detail(name: str) -> list[Row]:
        of_sku = results.rows(name, Query(filters={"sku": sku}))
        return [each for each in of_sku if each["store"] == store]

    quantities, days = detail("quantities"), detail("daily_stock")
    curve = _risk_curve(row)
    promised = (row or {}).get("promised_risk") or results.summary["promised_risk"]
    return (
        _SHARED
        | _both_rules(compared or {})
        | {
            "item": known,
            "row": row,
            "skipped": skipped,
            "verdict": compared and against_the_ideal(compared),
            "curve": curve,
            "risk_chart": row
            and curve
            and charts.risk_curve(curve, row["reorder_point"], promised),
            "quantities": quantities,
            "days": days,
            "stock_chart": days and charts.stock_over_time(days),
            "columns": {
                name: [each for each in table.columns if each.name not in this_item.filters]
                for name, table in results.tables.items()
            },
        }
    )


def about_sku(results: Results, sku: Row) -> Remark | None:
    if not (levels := rows_about(results, "policies", sku)):
        return why_skipped(results, sku)

    def span(name: str) -> str:
        values = [row[name] for row in levels]
        return " to ".join(map(number, sorted({min(values), max(values)})))

    text = (
        f"In {count(len(levels), 'store')}, reorder at {span('reorder_point')} units, and order "
        f"{span('order_quantity')} at a time."
    )
    if due := rows_about(results, "orders", sku):
        text += f" It found {count(len(due), 'order')} to place."
    return Remark(text, f"/result?{urlencode({'sku': sku['sku']})}#grid")


def _risk_curve(row: Row | None) -> list[Row]:
    """The curve follows from the item's row, so that it shows in a run without detail too."""
    if row is None or row["dispersion"] is None:
        return []
    step, mean = row.get("unit_step") or 1, row["daily_units"] * row["risk_days"]
    stock, kept = risk_stocks(in_steps(np.array([row["reorder_point"]]), step))
    risk = stockout_risk(stock[kept], mean / step, row["dispersion"] / step)
    return [
        {"stock": float(units), "stockout_probability": float(chance)}
        for units, chance in zip(in_units(stock[kept], step), risk, strict=True)
    ]


def _both_rules(figures: Mapping[str, Any]) -> dict[str, Any]:
    periods = {
        period: label
        for period, label in _PERIODS.items()
        if figures.get(f"{period}orders") is not None
    }
    drawn = charts.both_rules([dict(figures)], [""], next(iter(periods))) if periods else None
    return {"figures": figures, "periods": periods, "compared_chart": drawn}


def _period(results: Results) -> str:
    return "" if results.summary["test_start"] else "history_"


def _comparison_grid(results: Results, name: str, params: Mapping[str, str]) -> Grid:
    """With no test on later weeks, show the fitted days instead."""
    grid = result_grid(results, name, params, sku_view="item")
    if not _period(results):
        return grid
    columns = [replace(each, shown=each.shown or each.name in COMPARED) for each in grid.columns]
    return replace(grid, columns=columns)


def _grouped(results: Results, name: str, key: str, params: Mapping[str, str]) -> dict[str, Any]:
    def link(row: Row) -> str:
        return f"/runs/{results.run.id}/items?{urlencode({key: row[key]})}"

    grid = _comparison_grid(results, name, params)
    judged = [row for row in grid.page.items if row[f"{_period(results)}orders"] is not None]
    first = judged[:_CHARTED_ROWS]
    labels = [" ".join(filter(None, (row[key], row.get("name")))) for row in first]
    labels = [label if len(label) <= 26 else f"{label[:25]}…" for label in labels]
    return {
        "grid": replace(grid, link=link),
        "charted": len(first),
        "compared_chart": first and charts.both_rules(first, labels, _period(results)),
    }
