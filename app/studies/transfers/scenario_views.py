"""What the pages of a simulation show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

from app.database.paging import Query
from app.runs.results import Results
from app.studies.transfers import charts
from app.web import forms
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.studies.defaults import as_submitted
from packwise.studies.transfers.ranking import method_in_words, verdict
from packwise.studies.transfers.settings import TransferSettings

_COMPARED = (
    "lost_sales",
    "fill_rate",
    "orders",
    "mean_stock",
    "trips",
    "transfers",
    "units_moved",
    "recovered_per_trip",
    "sender_loss_share",
    "useless_share",
    "unneeded_share",
)
_LONGEST_SKU_LIST = 4000


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    calendars = results.run.settings["replenishment_review"]
    asked = params.get("replenishment_review", "")
    calendar = asked if asked in calendars else calendars[0]
    ranked = list(results.rows("scenarios", Query(filters={"replenishment_review": calendar})))
    if not ranked:
        return {"row": None, "answer": results.headline}
    gains = {method_in_words(row): row["net_gain"] for row in _best_by(ranked, "detection")}
    grid = result_grid(results, "scenarios", {**params, "replenishment_review": calendar})
    fixed = {
        name
        for name in ("replenishment_review", "transfer_review", "alpha")
        if len(results.run.settings[name]) == 1
    }
    grid = replace(
        grid,
        columns=[
            replace(each, shown=each.shown and each.name not in fixed) for each in grid.columns
        ],
        query=replace(
            grid.query, filters={k: v for k, v in grid.query.filters.items() if k not in fixed}
        ),
        link=lambda row: f"/runs/{results.run.id}/scenario?number={row['scenario']}",
    )
    tried = [row for row in ranked if row["detection"] != "none"]
    return _about(results, ranked[0]) | {
        "answer": verdict(ranked[0], _days(results), results.currency),
        "calendars": calendars,
        "ranking_chart": charts.ranking(gains, results.currency),
        "sweep": {
            (row["transfer_review"], row["alpha"]): row
            for row in _best_by(tried, "transfer_review", "alpha")
        },
        "grid": grid,
    }


def scenario(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    number = params.get("number", "")
    if not (
        number.isdecimal() and len(number) < 8 and 1 <= int(number) <= results.count("scenarios")
    ):
        raise NotFoundError("This run has no such scenario.")
    (row,) = results.rows("scenarios", Query(limit=1, offset=int(number) - 1))
    control = row["detection"] == "none"
    answer = "No transfers" if control else verdict(row, _days(results), results.currency)
    return _about(results, row) | {"answer": answer}


def _days(results: Results) -> int:
    start, end = (date.fromisoformat(results.summary[name]) for name in ("start", "end"))
    return (end - start).days + 1


def _best_by(ranked: Sequence[Row], *names: str) -> list[Row]:
    best: dict[tuple[Any, ...], Row] = {}
    for row in ranked:
        best.setdefault(tuple(row[name] for name in names), row)
    return list(best.values())


def _about(results: Results, row: Row) -> dict[str, Any]:
    same_ordering = {"detection": "none", "replenishment_review": row["replenishment_review"]}
    (control,) = results.rows("scenarios", Query(filters=same_ordering))
    columns = {column.name: column for column in results.table("scenarios").columns}
    return {
        "row": row,
        "control": control,
        "method": method_in_words(row),
        "compared": [columns[name] for name in _COMPARED],
        **_adoption(results, row),
    }


def _adoption(results: Results, row: Row) -> dict[str, Any]:
    """Return the address of the transfers form, filled in with this scenario's settings."""
    if row["detection"] == "none":
        return {"adopt_url": None, "skus_dropped": False}
    values = as_submitted(results.run.settings) | {
        name: row[name] for name in ("detection", "ranking", "alpha")
    }
    typed = {
        name: texts[0]
        for name, texts in forms.to_typed(TransferSettings, values).items()
        if any(texts)
    }
    skus_dropped = len(urlencode({"": typed.get("skus", "")})) > _LONGEST_SKU_LIST
    if skus_dropped:
        del typed["skus"]
    url = f"/runs/new?{urlencode({'study': 'transfers'} | typed)}"
    return {"adopt_url": url, "skus_dropped": skus_dropped}
