"""What the forecast's pages show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from app.database.paging import Query
from app.runs.results import Results
from app.studies.forecast.charts import weeks_chart
from app.studies.remarks import Remark, rows_about, why_skipped
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count, number
from packwise.studies.forecast.combine import added_up, on_later_weeks
from packwise.studies.forecast.tables import KINDS, NOTES

_Params = Mapping[str, str]
_ADJUSTMENTS_SHOWN = 10
_WORDS = {"kinds": KINDS, "notes": NOTES}


def result(results: Results, params: _Params) -> dict[str, Any]:
    return _WORDS | {
        "figures": results.summary,
        "weeks": weeks_chart(results.rows("group_weeks")),
        "grid": result_grid(results, "accuracy", params, sku_view="sku"),
    }


def categories(results: Results, params: _Params) -> dict[str, Any]:
    return _listing(results, "by_group", params, "category", "department", "category")


def stores(results: Results, params: _Params) -> dict[str, Any]:
    return _listing(results, "by_store", params, "store", "store")


def adjustments(results: Results, params: _Params) -> dict[str, Any]:
    return _WORDS | {"grid": result_grid(results, "adjustments", params, sku_view="sku")}


def figures(results: Results, params: _Params) -> dict[str, Any]:
    stores = {"store": results.distinct("by_store", "store")}
    return {"grid": replace(result_grid(results, "forecast", params), facets=stores)}


def sku(results: Results, params: _Params) -> dict[str, Any]:
    chosen = {"sku": params.get("sku", "")}
    (row,) = _chosen(results, "accuracy", chosen)
    adjusted = results.page(
        "adjustments", Query(filters=chosen, sort="-end", limit=_ADJUSTMENTS_SHOWN)
    )
    return _one(
        results, " ".join(filter(None, (row["sku"], row["name"]))), [row], "sku_weeks", chosen
    ) | {
        "own_notes": row["notes"],
        "adjusted": adjusted,
        "grid": figures(results, params)["grid"],
    }


def store(results: Results, params: _Params) -> dict[str, Any]:
    chosen = {"store": params.get("store", "")}
    (row,) = _chosen(results, "by_store", chosen)
    title = " ".join(filter(None, ("Store", row["store"], row["name"])))
    return _one(results, title, [row], "store_weeks", chosen)


def category(results: Results, params: _Params) -> dict[str, Any]:
    """Without a category, it is the whole department."""
    chosen = {name: params[name] for name in ("department", "category") if name in params}
    title = ": ".join(filter(None, chosen.values())) or "SKUs with no category"
    return _one(results, title, _chosen(results, "by_group", chosen), "group_weeks", chosen) | {
        "grid": result_grid(results, "accuracy", params, sku_view="sku")
    }


def about_sku(results: Results, sku: Row) -> Remark | None:
    for row in rows_about(results, "accuracy", sku):
        days = count(results.run.settings["horizon_days"], "day")
        text = f"Expect {number(row['units'])} units in {days}. {on_later_weeks(row)}"
        return Remark.at("sku", sku, text.strip())
    return why_skipped(results, sku)


def _listing(
    results: Results, table: str, params: _Params, view: str, *keys: str
) -> dict[str, Any]:
    def link(row: Row) -> str:
        return f"/runs/{results.run.id}/{view}?{urlencode({key: row[key] for key in keys})}"

    return {"grid": replace(result_grid(results, table, params), link=link)}


def _rows(results: Results, table: str, chosen: _Params) -> list[Row]:
    """An empty value is no filter to a query, but here it names the SKUs that have none."""
    found = results.rows(
        table, Query(filters={name: value for name, value in chosen.items() if value})
    )
    return [row for row in found if all(row[name] == value for name, value in chosen.items())]


def _chosen(results: Results, table: str, chosen: _Params) -> list[Row]:
    if not (rows := _rows(results, table, chosen)):
        named = " and ".join(f'the {name} "{value}"' for name, value in chosen.items())
        raise NotFoundError(f"This run has no forecast for {named or 'anything'}.")
    return rows


def _one(
    results: Results, title: str, rows: list[Row], weeks: str, chosen: _Params
) -> dict[str, Any]:
    totals = added_up(rows)
    return _WORDS | {
        "subject": title,
        "figures": totals,
        "verdict": on_later_weeks(totals),
        "weeks": weeks_chart(_rows(results, weeks, chosen)),
        "chosen": urlencode(chosen),
    }
