"""What the ship-pack result pages show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from app.database.paging import Query
from app.negotiation.offers import change_in_words, second_pack_of, sku_row
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about, why_skipped
from app.studies.ship_packs import charts, summary_charts
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.formatting import count, money
from packwise.ship_packs import COMPONENTS
from packwise.studies.ship_packs import notes
from packwise.studies.ship_packs.combine import in_a_sentence
from packwise.studies.ship_packs.settings import MODEL_LABELS
from packwise.studies.ship_packs.tables import LEVELS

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
    row = sku_row(results, params.get("sku", ""))
    this_sku = Query(filters={"sku": row["sku"]})
    one_pack = row["model"] == "single"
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
        "answer": answer(row, currency),
        "curve": curve,
        "curve_columns": [
            replace(column, decimals=0 if row["current_cost"] >= 100 else 2)
            if column.kind == "money"
            else column
            for column in results.table("curves").columns
            if column.name != "sku" and any(point[column.name] for point in curve)
        ],
        "curve_chart": charts.cost_curve(
            curve,
            row["current_pack"],
            row["recommended_pack" if one_pack else "optimal_pack"],
            currency,
            "Ask for" if one_pack else "Best single",
        ),
        "components": _in_use(components),
        "component_chart": charts.saving_by_component(components, currency),
        "colours": charts.COLOURS,
        "sales_chart": charts.weekly_sales(list(results.rows("weekly_sales", this_sku)), row),
        "ways": _ways_to_pack(row, curve, list(results.rows("alternatives", this_sku))),
        "store_packs": list(results.rows("store_packs", this_sku)),
        "scenarios": list(results.rows("sensitivity", this_sku)),
        "backtest": list(results.rows("backtest", this_sku)),
        "levels": LEVELS,
    }


def priorities(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    classes, pareto = list(results.rows("classes")), list(results.rows("pareto"))
    departments = list(results.rows("departments"))
    grid = result_grid(results, "suppliers", params)
    return {
        "answer": _where_to_start(classes, results.currency),
        "classes": classes,
        "pareto_charts": {
            kind: summary_charts.pareto(points, label)
            for kind, label in (("skus", "SKUs"), ("suppliers", "Suppliers"))
            if (points := [point for point in pareto if point["of"] == kind])
        },
        "grid": replace(
            grid,
            link=lambda row: (
                f"/runs/{results.run.id}/desk?{urlencode({'supplier': row['supplier']})}"
            ),
        ),
        "departments": departments,
        "department_chart": summary_charts.by_department(departments, results.currency),
        "models": MODEL_LABELS,
    }


def certainty(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    scenarios = list(results.rows("sensitivity_totals"))
    saving = results.summary["total_saving"]
    return {
        "scenarios": scenarios,
        "tornado": summary_charts.tornado(scenarios, saving, results.currency),
        "demand_tested": any(row["subject"] == "demand" for row in scenarios),
        "backtest": list(results.rows("backtest_totals")),
    }


def about_sku(results: Results, sku: Row) -> Remark | None:
    for row in rows_about(results, "recommendations", sku):
        text = answer(row, results.currency)
        if row["warnings"]:
            labels = ", ".join(notes.WARNINGS[code][0] for code in row["warnings"])
            text += f" Watch for: {labels.lower()}."
        if sku["pack"] != row["current_pack"]:
            text += " The catalogue's pack has changed since, so this is out of date."
        return Remark.at("sku", sku, text)
    return why_skipped(results, sku)


def answer(row: Row, currency: str) -> str:
    today = row["current_pack"]
    if row["change"] != "none":
        return (
            f"Ask for {change_in_words(row)}: saves "
            f"{money(row['saving'], currency)} a year, mostly in "
            f"{in_a_sentence(row['main_component'])}."
        )
    if row["optimal_pack"] == today:
        return f"Keep the pack of {today}: no other costs less."
    return f"Keep the pack of {today}: no other saves enough to be worth a change."


def _where_to_start(classes: list[Row], currency: str) -> str:
    first = {row["of"]: row for row in classes if row["abc"] == "A"}
    if not first:
        return "No pack is worth changing, so there is nowhere to start."
    top = first.get("suppliers") or first["skus"]
    whom = count(top["count"], "supplier" if "suppliers" in first else "SKU")
    return f"Start with {whom}, worth {money(top['saving'], currency)} a year."


def _ways_to_pack(row: Row, curve: list[Row], alternatives: list[Row]) -> list[Row]:
    """Return each model's cheapest choice and the recommended one, if models were compared."""
    choices: list[Row] = [
        point | {"model": "single", "second_pack": None} for point in curve
    ] + alternatives

    def named(each: Row) -> tuple[str, int, int | None]:
        return each["model"], each["pack"], each["second_pack"]

    cheapest: dict[str, object] = {"single": ("single", row["optimal_pack"], None)}
    for each in sorted(alternatives, key=lambda each: each["total"]):
        cheapest.setdefault(each["model"], named(each))
    asked = row["model"], row["recommended_pack"], second_pack_of(row)
    ways = [
        each
        | {
            "label": MODEL_LABELS[each["model"]],
            "saving": row["current_cost"] - each["total"],
            "cheapest": named(each) in cheapest.values(),
            "asked": named(each) == asked,
        }
        for each in choices
        if named(each) in (asked, *cheapest.values())
    ]
    return ways if alternatives else []


def _in_use(components: list[Row]) -> list[Row]:
    used = (row for row in components if row["current_cost"] or row["recommended_cost"])
    return sorted(used, key=lambda row: -row["saving"])
