"""What the supplier study's pages show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any
from urllib.parse import urlencode

from app.database.paging import Query
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about, why_skipped
from app.studies.ship_packs.charts import PALE, SEASON
from app.web.charts import ACCENT, Chart, bars, chart, money_axis
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count, money
from packwise.studies.supplier_packs.steps import supplier_answer


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    largest = list(results.rows("suppliers", Query(limit=15)))
    if len(largest) == 1:
        return _of_supplier(results, largest[0], params)

    def link(row: Row) -> str:
        return f"/runs/{results.run.id}/supplier?{urlencode({'supplier': row['supplier']})}"

    return {
        "answer": results.headline,
        "totals": results.summary,
        "overview": _by_supplier(largest, results.currency) if largest else None,
        "grid": replace(result_grid(results, "suppliers", params), link=link),
    }


def supplier(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    """With no supplier in the URL, this lists the SKUs of them all."""
    if not (name := params.get("supplier")):
        return result(results, {}) | {"grid": result_grid(results, "assignments", params)}
    row = next(results.rows("suppliers", Query(filters={"supplier": name})), None)
    if row is None:
        raise NotFoundError(f'This run has no result for "{name}".')
    return _of_supplier(results, row, params)


def about_sku(results: Results, sku: Row) -> Remark | None:
    for row in rows_about(results, "assignments", sku):
        sizes = count(results.run.settings["max_sizes"], "pack size")
        amount = money(abs(row["saving"]), results.currency)
        advice = (
            f"keep the pack of {row['pack']}"
            if row["pack"] == row["current_pack"]
            else f"ask for {row['pack']} instead of {row['current_pack']}: "
            + (f"saves {amount} a year" if row["saving"] >= 0 else f"costs {amount} a year more")
        )
        return Remark.at("tables/assignments", sku, f"With only {sizes} on offer, {advice}.")
    return why_skipped(results, sku)


def _of_supplier(results: Results, row: Row, params: Mapping[str, str]) -> dict[str, Any]:
    curve = list(results.rows("one_size", Query(filters={"supplier": row["supplier"]})))
    return {
        "answer": supplier_answer(row, results.currency),
        "totals": row,
        "overview": _one_size(curve, row, results.currency) if curve else None,
        "grid": result_grid(results, "assignments", params),
    }


def _by_supplier(suppliers: Sequence[Row], currency: str) -> Chart:
    traces = [
        bars(
            [escape(row["supplier"], quote=False) for row in suppliers],
            [row[name] for row in suppliers],
            colour,
            orientation="h",
            name=label,
        )
        for name, label, colour in (
            ("saving", "Saving", ACCENT),
            ("limit_cost", "Lost to the limit", PALE),
        )
    ]
    return chart(
        "The suppliers with the largest savings, and what the limit on sizes costs each",
        traces,
        height=100 + 26 * len(suppliers),
        barmode="relative",
        showlegend=True,
        xaxis=money_axis("A year", currency) | {"showgrid": True},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False},
    )


def _one_size(curve: Sequence[Row], totals: Row, currency: str) -> Chart:
    top = max(min(row["cost"] for row in curve), totals["current_cost"]) * 1.6
    last = max(at for at, row in enumerate(curve) if row["cost"] <= top)
    curve = curve[: last + 2]
    packs, costs = [row["pack"] for row in curve], [row["cost"] for row in curve]
    levels = [("Today", "current_cost", SEASON), ("No limit", "unconstrained_cost", PALE)]
    if len(totals["packs"]) > 1:
        levels.append((f"{len(totals['packs'])} sizes", "cost", ACCENT))
    lines: list[dict[str, Any]] = [
        {
            "name": label,
            "x": [packs[0] - 0.5, packs[-1] + 0.5],
            "y": [totals[name]] * 2,
            "mode": "lines",
            "line": {"color": colour, "dash": "dash"},
        }
        for label, name, colour in levels
    ]
    one_size = {"name": "One size for all", "x": packs, "y": costs, "line": {"color": ACCENT}}
    return chart(
        "The yearly cost if every SKU came in the same pack",
        [one_size | {"mode": "lines+markers"}, *lines],
        height=320,
        showlegend=True,
        xaxis={"title": {"text": "Units in a pack"}},
        yaxis=money_axis("Cost a year", currency) | {"range": [0, top or 1]},
    )
