"""What the data check's pages show."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from app.catalog import rows
from app.database.paging import Query
from app.negotiation.corrections import as_shown, correction_fields
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about
from app.studies.ship_packs.charts import weekly_sales
from app.web.edits import Edit
from app.web.grid import page_query
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count, day, plain
from packwise.retail.doubts import CHECKS
from packwise.retail.tables import SKUS
from packwise.ship_packs import Season
from packwise.studies.scope import FILTERS

_SEASONS_A_PAGE = 12


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    settings = results.run.settings
    scope = {name: settings.get(name) for name in (*FILTERS, "weeks", "start", "end")}
    scope["skus"] = "\n".join(settings.get("skus", []))
    chosen = {name: value for name, value in scope.items() if value}
    return {
        "checks": CHECKS,
        "grid": result_grid(results, "doubts", params, sku_view="sku"),
        "next_run": f"/runs/new?{urlencode({'study': 'ship-packs', **chosen})}",
    }


def seasons(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    query = page_query(params, results.table("seasons").columns)
    number = query.offset // (query.limit or 1)
    query = replace(query, limit=_SEASONS_A_PAGE, offset=number * _SEASONS_A_PAGE)
    page = results.page("seasons", query)
    return {
        "seasons": [row | _season_now(results, row["sku"], row) for row in page.items],
        "search": query.search,
        "number": number + 1,
        "pages": -(-page.total // _SEASONS_A_PAGE),
    }


def sku(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    code = params.get("sku", "")
    this_sku = Query(filters={"sku": code})
    now = rows.find(results.session, SKUS, {"sku": code})
    if now is None or not results.count("checked", this_sku):
        raise NotFoundError(f'This check does not cover the SKU "{code}".')
    doubts = [
        row | {"changed": [plain(now[name]) for name in row["fields"]] != row["values"]}
        for row in results.rows("doubts", this_sku)
    ]
    names = dict.fromkeys(name for row in doubts for name in row["fields"])
    season = next(results.rows("seasons", this_sku), None)
    return {
        "row": now,
        "checks": CHECKS,
        "doubts": doubts,
        "fields": correction_fields({name: plain(now[name]) for name in names}),
        "edit": Edit.of(as_shown(now, names)),
        "outliers": [
            row | {"edit": Edit.of(as_shown(row, ["units"]))}
            for row in results.rows("outliers", this_sku)
        ],
        "season": {"sku": code} | _season_now(results, code, season),
    }


def about_sku(results: Results, sku: Row) -> Remark | None:
    if not rows_about(results, "checked", sku):
        return None
    doubts = [CHECKS[row["check"]].lower() for row in rows_about(results, "doubts", sku)]
    text = f"Look at its data: {', '.join(doubts)}." if doubts else "Nothing looks wrong."
    for season in rows_about(results, "seasons", sku):
        weeks = f"{season['season_start_week']} to {season['season_end_week']}"
        text += f" It has a season, in weeks {weeks}."
    return Remark.at("sku", sku, text)


def to_do(results: Results) -> Remark | None:
    if suspect := results.summary["skus_suspect"]:
        when = day(results.run.created_at)
        return Remark(f"The data check of {when} has doubts about {count(suspect, 'SKU')}.")
    return None


def _season_now(results: Results, code: str, found: Row | None) -> Row:
    """Return the SKU's chart with the season that a run would use now, corrections included."""
    now = rows.find(results.session, SKUS, {"sku": code}) or {}
    weeks = ("season_start_week", "season_end_week")
    stated = Season.stated(*map(now.get, weeks))
    if stated:
        season = dict.fromkeys(weeks) if stated.all_year else {name: now[name] for name in weeks}
    else:
        detected = found if found and found["source"] == "sales" else {}
        season = {name: detected.get(name) for name in weeks}
    sales = list(results.rows("weekly_sales", Query(filters={"sku": code})))
    chart = sales and weekly_sales(sales, season)
    return season | {"stated": bool(stated), "chart": chart, "edit": Edit.of(as_shown(now, weeks))}
