"""What the pages of a proposal show."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any
from urllib.parse import urlencode

from app.database import now
from app.database.paging import Query
from app.runs.results import Results
from app.studies.remarks import Remark, rows_about, why_skipped
from app.studies.transfers import charts
from app.web.result_grid import result_grid
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count, day, money

_TRIPS_DRAWN = 150
_LINES_A_PRINTOUT = 5000


def result(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    def sheet(trip: Row) -> str:
        lane = {end: trip[end] for end in ("from_store", "to_store")}
        return f"/runs/{results.run.id}/trip-sheets?{urlencode(lane)}"

    grid = replace(result_grid(results, "trips", params), link=sheet)
    # The picture follows the table's filters, so one store's flows can be seen alone.
    drawn = list(results.rows("trips", replace(grid.query, sort="", limit=_TRIPS_DRAWN, offset=0)))
    stores = list(results.rows("stores"))
    return {
        "grid": grid,
        "drawn": len(drawn),
        "flow_chart": charts.flows(drawn, stores, results.currency) if drawn else None,
        "senders": [store for store in stores if store["trips_out"]],
    }


def trip_sheets(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    """One sheet for each trip: all of them, a sender's, or one lane's."""
    page = _printout(results, params, ("from_store", "to_store"))
    trips = {trip["trip"]: trip for trip in results.rows("trips", page["query"])}
    by_trip = groupby(page["lines"], itemgetter("trip"))
    return page | {"sheets": [(trips[number], list(lines)) for number, lines in by_trip]}


def pick_lists(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    """One list for each sender, by SKU, so that each shelf is visited once."""
    page = _printout(results, params, ("from_store",))
    lines = sorted(page["lines"], key=itemgetter("from_store", "sku", "trip"))
    lists = [
        (sender, [list(same) for _, same in groupby(theirs, itemgetter("sku"))])
        for sender, theirs in groupby(lines, itemgetter("from_store"))
    ]
    return page | {"lists": lists}


def about_sku(results: Results, sku: Row) -> Remark | None:
    if not (lines := rows_about(results, "transfers", sku)):
        return why_skipped(results, sku) or Remark("No transfer of it is proposed.")
    units, gain = (sum(line[name] for line in lines) for name in ("units", "expected_gain"))
    text = (
        f"Move {count(units, 'unit')} in {count(len(lines), 'trip')} on "
        f"{day(lines[0]['send_date'])}, for an expected {'gain' if gain >= 0 else 'loss'} of "
        f"{money(abs(gain), results.currency)} before transport."
    )
    return Remark.at("tables/transfers", sku, text)


def to_do(results: Results) -> Remark | None:
    """A proposal rests on one morning's stock, so it is soon out of date."""
    first = next(results.rows("transfers", Query(limit=1)), None)
    if first is None or now() - results.run.created_at > timedelta(days=2):
        return None
    return Remark(f"{results.run.name}: {results.headline}")


def _printout(results: Results, params: Mapping[str, str], keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the lines asked for. If a whole chain's are too many, the page offers its senders."""
    query = Query(filters={key: params[key] for key in keys if params.get(key)})
    whole = not query.filters
    too_long = whole and results.count("transfers") > _LINES_A_PRINTOUT
    lines = [] if too_long else list(results.rows("transfers", query))
    if not lines and not whole:
        raise NotFoundError("This run has no such trip.")
    stores = list(results.rows("stores"))
    return {
        "query": query,
        "lines": lines,
        "too_long": too_long,
        "senders": [store for store in stores if store["trips_out"]],
        "names": {
            each["store"]: " ".join(filter(None, (each["store"], each["name"]))) for each in stores
        },
    }
