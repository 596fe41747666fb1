"""What the fresh-stock result pages show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from app.database.paging import Query
from app.runs.results import Results
from app.studies.fresh import charts
from app.studies.fresh.heat_maps import heat_maps
from app.studies.remarks import Remark, rows_about, why_skipped
from app.web.result_grid import result_grid
from packwise.base.columns import Column, Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import number
from packwise.studies.fresh import notes, wording
from packwise.studies.fresh.settings import SWEEPS
from packwise.studies.fresh.tables import COMPONENT_LABELS

_NOTES = {"warning_notes": notes.WARNINGS, "assumption_notes": notes.ASSUMPTIONS}
_AXES = {
    "store_forecast_error": "Forecast error",
    "dc_forecast_error": "Forecast error",
    "transport_days": "Days of transport",
    "dc_discard_age": "Age in days",
    "dc_days": "Days at the DC (0 is cross-docking)",
    "pack": "Units in a pack",
    "freshest_share": "Share of shoppers",
    "supplier_capacity": "Units an order",
}
_LISTED = 10


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    """One product gets its whole page here, and a family a list that leads to theirs."""
    shared = _NOTES | {"skipped": results.page("skipped", Query(limit=_LISTED)), "row": None}
    if results.summary["skus_simulated"] == 1 and results.count("recommendations"):
        return shared | _product(results, next(results.rows("recommendations")))
    return shared | {"grid": result_grid(results, "recommendations", params, sku_view="sku")}


def sku(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    code = params.get("sku", "")
    row = next(results.rows("recommendations", Query(filters={"sku": code})), None)
    if row is None:
        raise NotFoundError(f'This run has no result for the SKU "{code}".')
    return _NOTES | _product(results, row)


def about_sku(results: Results, sku: Row) -> Remark | None:
    for row in rows_about(results, "recommendations", sku):
        floor = results.run.settings["min_fill_rate"]
        return Remark.at("sku", sku, wording.answer(row, floor, results.currency))
    return why_skipped(results, sku)


def _product(results: Results, row: Row) -> dict[str, Any]:
    own = Query(filters={"sku": row["sku"]} if row["sku"] else {})
    floor, currency = results.run.settings["min_fill_rate"], results.currency
    choices, service = list(results.rows("choices", own)), list(results.rows("service", own))
    today, best, _, other_rule = choices
    ages = [
        [age for age in results.rows("ages", own) if age["choice"] == choice]
        for choice in ("today", "best")
    ]
    return {
        "row": row,
        "answer": wording.answer(row, floor, currency),
        "floor": wording.share_in_words(floor),
        "today": today,
        "best": best,
        "other_rule": other_rule,
        "choices": choices,
        "service": service,
        "columns": {name: _shown(results, name) for name in ("choices", "service", "locations")},
        "components": {
            name: label for name, label in COMPONENT_LABELS.items() if today[name] or best[name]
        },
        "colours": charts.COLOURS,
        "cost_chart": charts.today_and_best(today, best, currency),
        "heat_maps": heat_maps(list(results.rows("grid", own)), floor, currency),
        "stock_chart": charts.by_age(ages[0], ages[1], "stock", "Units in stock"),
        "waste_chart": charts.by_age(ages[0], ages[1], "waste", "Units discarded a day"),
        "service_chart": charts.cost_of_service(service, currency),
        "locations": [
            place
            for place in results.rows("locations", own)
            if (place["dc_days"], place["store_days"]) == (best["dc_days"], best["store_days"])
        ],
        "what_ifs": [
            _what_if(results, name, list(rows))
            for name, rows in groupby(results.rows("sweeps", own), key=lambda each: each["sweep"])
        ],
    }


def _shown(results: Results, table: str) -> list[Column]:
    return [each for each in results.table(table).columns if each.shown and each.name != "sku"]


def _what_if(results: Results, name: str, rows: Sequence[Row]) -> dict[str, Any]:
    rows = [row | {"label": _value_in_words(name, row["value"])} for row in rows]
    _, value, *outcomes = _shown(results, "sweeps")
    return {
        "title": SWEEPS[name],
        "rows": rows,
        "columns": [
            replace(value, name="label", label=_AXES[name], kind="text"),
            *(column for column in outcomes if column.name != name),
        ],
        "marks": {row["label"]: "This run" for row in rows if row["current"]},
        "chart": charts.what_if(SWEEPS[name], _AXES[name], rows, results.currency),
    }


def _value_in_words(sweep: str, value: float | None) -> str:
    if value is None:
        return "Loose" if sweep == "pack" else "No limit"
    if sweep.endswith(("error", "share")):
        return wording.share_in_words(value)
    return number(value)
