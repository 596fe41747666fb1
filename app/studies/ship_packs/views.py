"""What the ship-pack result pages show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.errors import NotFoundError
from app.formatting import money
from app.paging import Query, Row
from app.runs.grids import result_grid
from app.runs.results import Results
from app.studies.ship_packs import charts, notes
from app.studies.ship_packs.combine import in_a_sentence
from packwise.ship_packs import COMPONENTS

_NOTES = {"warning_notes": notes.WARNINGS, "assumption_notes": notes.ASSUMPTIONS}


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    components = list(results.rows("components"))
    return _NOTES | {
        "components": _in_use(components),
        "component_chart": charts.saving_by_component(components, results.currency),
        "colours": charts.COLOURS,
        "grid": result_grid(results, "recommendations", params, sku_view="sku"),
    }


def sku(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    this_sku = Query(filters={"sku": params.get("sku", "")})
    row = next(results.rows("recommendations", this_sku), None)
    if row is None:
        raise NotFoundError(f'This run has no result for the SKU "{params.get("sku", "")}".')
    curve = list(results.rows("curves", this_sku))
    components = [
        {
            "component": name,
            "current_cost": row[f"current_{name}"],
            "recommended_cost": row[f"recommended_{name}"],
            "saving": row[f"current_{name}"] - row[f"recommended_{name}"],
        }
        for name in COMPONENTS
    ]
    currency = results.currency
    return _NOTES | {
        "row": row,
        "answer": _answer(row, currency),
        "curve": curve,
        "curve_columns": [
            replace(column, decimals=0 if row["current_cost"] >= 100 else 2)
            if column.kind == "money"
            else column
            for column in results.table("curves").columns
            if column.name != "sku" and any(point[column.name] for point in curve)
        ],
        "curve_chart": charts.cost_curve(
            curve, row["current_pack"], row["recommended_pack"], currency
        ),
        "components": _in_use(components),
        "component_chart": charts.saving_by_component(components, currency),
        "colours": charts.COLOURS,
        "sales_chart": charts.weekly_sales(list(results.rows("weekly_sales", this_sku))),
    }


def _in_use(components: list[Row]) -> list[Row]:
    used = (row for row in components if row["current_cost"] or row["recommended_cost"])
    return sorted(used, key=lambda row: -row["saving"])


def _answer(row: Row, currency: str) -> str:
    today = row["current_pack"]
    if row["change"] != "none":
        return (
            f"Ask for {row['recommended_pack']} instead of {today}: saves "
            f"{money(row['saving'], currency)} a year, mostly in "
            f"{in_a_sentence(row['main_component'])}."
        )
    if row["optimal_pack"] == today:
        return f"Keep the pack of {today}: no other costs less."
    return f"Keep the pack of {today}: no other saves enough to be worth a change."
