"""The home page, a SKU's page, and the search that leads to it."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.catalog import rows
from app.costs import saved
from app.database.paging import Query
from app.jobs.history import STATUS_WORDS, jobs_page
from app.negotiation import decisions
from app.overview import attention, latest, savings
from app.overview.sku import last_year, words
from app.runs.source import StoredSource
from app.web.dependencies import Reading
from app.web.rendering import redirect, render
from packwise.base.errors import NotFoundError
from packwise.costs.parameters import placeholders
from packwise.retail.tables import SKUS, STORES
from packwise.studies.registry import STUDIES

router = APIRouter()

_LISTED = 5


@router.get("/")
def show_home(request: Request, session: Reading) -> Response:
    pack_runs = savings.pack_runs(session)
    return render(
        request,
        "home.html",
        items=attention.items(session, pack_runs),
        answered=bool(pack_runs),
        savings=savings.largest_open(session, pack_runs, _LISTED),
        has_skus=any(list(rows.stream(session, SKUS, Query(limit=1)))),
        has_stores=any(list(rows.stream(session, STORES, Query(limit=1)))),
        sales_dates=StoredSource(session).sales_dates,
        placeholders=placeholders(saved.parameters(session)),
        runs=jobs_page(session, "run", Query(limit=_LISTED))[0],
        studies=STUDIES,
        status_words=STATUS_WORDS,
    )


@router.get("/forecast")
def show_forecast(request: Request, session: Reading) -> Response:
    """Go to the latest forecast of all SKUs, or else to the latest of any."""
    runs = latest.standing(latest.finished(session, "forecast"), _LISTED)
    if not runs:
        return render(request, "studies/forecast/none.html")
    return redirect(f"/runs/{next((run for run in runs if not latest.narrowed(run)), runs[0]).id}")


@router.get("/sku")
def show_sku(request: Request, session: Reading, sku: str = "") -> Response:
    row = rows.find(session, SKUS, {"sku": sku})
    if row is None:
        raise NotFoundError(f'There is no SKU "{sku}" in the catalogue.')
    return render(
        request,
        "sku.html",
        sku=row,
        fields=[field for field in SKUS.fields if field.name not in ("sku", "name")],
        words=words(session, row),
        sales=last_year(session, row),
        decisions=decisions.about(session, sku),
        not_in_catalogue=decisions.not_in_catalogue(session, 1, sku),
    )


@router.get("/find")
def find_sku(session: Reading, q: str = "") -> Response:
    """Go to the SKU with this code, or the only one with these words, or else list the matches."""
    found = list(rows.stream(session, SKUS, Query(filters={"sku": q.strip()}))) or list(
        rows.stream(session, SKUS, Query(search=q, limit=2))
    )
    if len(found) == 1:
        return redirect(f"/sku?{urlencode({'sku': found[0]['sku']})}")
    return redirect(f"/data/skus?{urlencode({'q': q.strip()})}")
