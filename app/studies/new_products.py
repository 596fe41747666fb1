"""What the new-product page shows."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any
from urllib.parse import urlencode

from app.catalog.access import covers
from app.database.paging import Query
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about
from app.studies.ship_packs.charts import PALE
from app.web.charts import ACCENT, Chart, chart
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.studies.new_products.settings import BASES


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    suggests = results.summary["products"]
    grid = result_grid(results, "suggestions" if suggests else "groups", params)
    return {
        "grid": grid,
        "spread": _spread(grid.page.items[:15]) if suggests and grid.page.items else None,
        "errors": list(results.rows("errors")),
    }


def about_sku(results: Results, sku: Row) -> Remark | None:
    settings = results.run.settings
    sold = [] if settings.get("reference") else rows_about(results, "references", sku)
    established = any(row["history_weeks"] >= settings["weeks"] for row in sold)
    # Suggestions have no SKU column, so they have no index, and cannot be cut down to a department.
    if not established and covers(results.run.departments):
        for row in results.rows("suggestions", Query(filters={"product": sku["sku"]}, limit=1)):
            basis = f'{BASES[row["basis"]].lower()} "{row["reference"]}"'
            text = f"Start it with a pack of {row['pack']}, going by the {basis}."
            return Remark(text, f"/result?{urlencode({'product': sku['sku']})}")
    if sold and not settings.get("products"):
        return Remark.at("tables/references", sku, "It has sales of its own to go by.")
    return None


def _spread(suggestions: Sequence[Row]) -> Chart:
    rows = list(range(len(suggestions)))
    ranges = {
        "name": "Cheapest packs of like products",
        "x": [x for row in suggestions for x in (row["smallest"], row["largest"], None)],
        "y": [y for at in rows for y in (at, at, None)],
        "mode": "lines",
        "line": {"color": PALE, "width": 10},
        "hoverinfo": "skip",
    }
    packs = {
        "name": "Suggested pack",
        "x": [row["pack"] for row in suggestions],
        "y": rows,
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 13},
        "hoverinfo": "x",
    }
    names = [escape(row["name"] or row["product"], quote=False) for row in suggestions]
    return chart(
        "Each suggested pack, within the range of the cheapest packs of like products",
        [ranges, packs],
        height=110 + 26 * len(rows),
        showlegend=True,
        xaxis={"title": {"text": "Units in a pack"}, "rangemode": "tozero", "showgrid": True},
        yaxis={
            "tickvals": rows,
            "ticktext": names,
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
    )
