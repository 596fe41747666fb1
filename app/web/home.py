"""The home page: the way from a first import to a first answer, then the latest runs."""

from fastapi import APIRouter, Request, Response

from app.catalog import rows
from app.catalog.tables import SKUS, STORES
from app.costs import saved
from app.jobs.history import STATUS_WORDS, jobs_page
from app.paging import Query
from app.studies.registry import STUDIES
from app.studies.scope import sales_dates
from app.web.dependencies import Reading
from app.web.rendering import render

router = APIRouter()


@router.get("/")
def show_home(request: Request, session: Reading) -> Response:
    return render(
        request,
        "home.html",
        skus=rows.count(session, SKUS),
        stores=rows.count(session, STORES),
        sales_dates=sales_dates(session),
        placeholders=saved.placeholders(saved.parameters(session)),
        runs=jobs_page(session, "run", Query(limit=8))[0],
        studies=STUDIES,
        status_words=STATUS_WORDS,
    )
