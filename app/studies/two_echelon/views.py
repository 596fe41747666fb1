"""What the two-echelon result pages show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.database.paging import Query
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about, why_skipped
from app.studies.two_echelon import charts
from app.web.result_grid import result_grid
from packwise.base.columns import Column, Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import money, number, percent
from packwise.studies.two_echelon import notes
from packwise.studies.two_echelon.combine import tuning_in_words
from packwise.studies.two_echelon.tables import COSTS, LOTS

_WORDS = {
    "warning_notes": notes.WARNINGS,
    "assumption_notes": notes.ASSUMPTIONS,
    "advice_notes": notes.ADVICE,
    "cost_labels": COSTS,
    "lot_labels": LOTS,
    "colours": charts.COLOURS,
}
_SERVICE = (
    "location",
    "service_level",
    "untuned_service_level",
    "simulated_service_level",
    "service_margin",
    "fill_rate",
    "fill_rate_margin",
    "short_shipment_rate",
    "shortfall",
    "simulated_stock",
)


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    summary = results.summary
    if not summary["skus_planned"]:
        return _WORDS
    places = list(results.rows("locations", Query(limit=charts.MOST_LOCATIONS)))
    costs = {"Cartons everywhere": summary["carton_costs"], "Chosen lots": summary["lot_costs"]}
    steps = list(results.rows("service_steps"))
    return _charts(results, places, costs, steps, results.run.settings["service_level"]) | {
        "locations": results.count("locations"),
        "place_columns": _filled(results.table("locations").columns, places),
        "grid": result_grid(results, "skus", params, sku_view="sku"),
    }


def sku(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    this_sku = Query(filters={"sku": params.get("sku", "")})
    row = next(results.rows("skus", this_sku), None)
    if row is None:
        raise NotFoundError(f'This run has no result for the SKU "{params.get("sku", "")}".')
    policies = sorted(
        results.rows("policies", this_sku),
        key=lambda policy: (policy["role"], -policy["stock_value"]),
    )
    choices = {_key(policy): _title(policy) for policy in policies}
    at = params.get("at") or next(iter(choices))
    if at not in choices:
        raise NotFoundError("This run does not stock the SKU at that location.")
    costs = {_lot_title(lot): lot for lot in results.rows("lot_costs", this_sku) if _key(lot) == at}
    steps = list(results.rows("sku_service_steps", this_sku))
    places = policies[: charts.MOST_LOCATIONS]
    columns = {column.name: column for column in results.table("policies").columns}
    shown = [column for name, column in columns.items() if column.shown and name != "sku"]
    return _charts(results, places, costs, steps, row["target_service_level"]) | {
        "row": row,
        "answer": _answer(row, results.currency),
        "tuning": (before := row["untuned_stock_value"])
        and tuning_in_words(row["stock_value"], before),
        "locations": len(policies),
        "place_columns": _filled(shown, places),
        "service_columns": _filled([columns[name] for name in _SERVICE], places),
        "choices": choices,
        "at": at,
    }


def about_sku(results: Results, sku: Row) -> Remark | None:
    for row in rows_about(results, "skus", sku):
        return Remark.at("sku", sku, _answer(row, results.currency))
    return why_skipped(results, sku)


def _charts(
    results: Results,
    places: Sequence[Row],
    costs: Mapping[str, Mapping[str, float]],
    steps: Sequence[Row],
    target: float,
) -> dict[str, Any]:
    """What the chain's page and a SKU's have in common."""
    return _WORDS | {
        "places": places,
        "stock_chart": charts.stock_by_location(places, results.currency),
        "service_chart": charts.service_by_location(
            [row for row in places if row["role"] != "centre"] or places
        ),
        "costs": costs,
        "cost_chart": charts.lot_costs(costs, results.currency),
        "steps": steps,
        "step_columns": results.table("service_steps").columns,
        "step_chart": charts.service_steps(steps, target, results.currency),
        "target": target,
    }


def _filled(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """The columns that have something to show, with amounts in whole money."""
    return [
        replace(column, decimals=0) if column.kind == "money" else column
        for column in columns
        if any(row[column.name] is not None for row in rows)
    ]


def _key(row: Row) -> str:
    return f"{'dc' if row['role'] == 'centre' else 'store'}-{row['location']}"


def _title(policy: Row) -> str:
    return " · ".join(filter(None, (policy["location"], policy["location_name"])))


def _lot_title(lot: Row) -> str:
    remark = {"chosen": " (chosen)", "too_long": " (lasts too long)"}.get(lot["status"], "")
    return f"{LOTS[lot['lot']]} of {lot['lot_size']:,}{remark}"


def _answer(row: Row, currency: str) -> str:
    def by(lots: Sequence[str]) -> str:
        return "by the " + " or ".join(filter(None, [", ".join(lots[:-1]), lots[-1]]))

    if not row["centre_lots"]:
        orders = f"Hold none at the DC, and order {by(row['store_lots'])} in the stores"
    elif row["centre_lots"] == row["store_lots"]:
        orders = f"Order {by(row['store_lots'])} at the DC and in the stores"
    else:
        orders = (
            f"Order {by(row['centre_lots'])} at the DC and {by(row['store_lots'])} in the stores"
        )
    simulated = row["simulated_service_level"]
    service = (
        f"a promised {percent(row['service_level'], 2)}"
        if simulated is None
        else f"a simulated {percent(simulated, 2)}"
    )
    return (
        f"{orders}: {money(row['stock_value'], currency)} of stock, or "
        f"{number(row['days_of_cover'], 0)} days of sales, gives {service} service."
    )
