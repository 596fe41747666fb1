"""The FastAPI application: every router, and the static files."""

from importlib.util import find_spec
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from app.admin import accounts, sign_in
from app.admin import changes as audit
from app.base.resources import STATIC
from app.data import costs_api, costs_pages, imports_api, imports_pages
from app.data import tables_api as catalog_api
from app.data import tables_pages as catalog_pages
from app.negotiation import api as negotiation_api
from app.negotiation import pages as negotiation_pages
from app.operations import health, status
from app.overview import pages as overview_pages
from app.schedules import api as schedules_api
from app.schedules import pages as schedules_pages
from app.studies import api as runs_api
from app.studies import form as runs_form
from app.studies import pages as runs_pages
from app.web.admission import ADMITTED, Lanes, Queue
from app.web.gate import CSRF_CHECK, Gate
from app.web.limits import limit_requests
from app.web.middleware import Envelope
from app.web.problems import MEDIA_TYPE, Problem, handle_errors
from app.web.rendering import render
from app.web.repeats import ONLY_ONCE, Repeats
from packwise import __version__

API_ROUTERS = [
    catalog_api.router,
    imports_api.router,
    costs_api.router,
    runs_api.router,
    negotiation_api.router,
    schedules_api.router,
    audit.api,
]
# A router with a fixed path, such as /runs/new, comes before one that would read it as an id.
PAGE_ROUTERS = [
    overview_pages.router,
    sign_in.router,
    accounts.router,
    audit.pages,
    status.pages,
    schedules_pages.router,
    catalog_pages.router,
    imports_pages.router,
    costs_pages.router,
    negotiation_pages.router,
    runs_form.router,
    runs_pages.router,
]


def create_app() -> FastAPI:
    app = FastAPIOffline(
        title="Packwise",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    handle_errors(app)
    limit_requests(app)
    app.state.lanes = Lanes()
    app.add_middleware(Repeats)
    app.add_middleware(Gate)
    app.add_middleware(Queue)
    app.add_middleware(Envelope)
    # The gate checks tokens. This only describes them in the API reference.
    bearer = Depends(HTTPBearer(auto_error=False))
    problem = {"description": "A problem document", "model": Problem, "content": {MEDIA_TYPE: {}}}
    for router in API_ROUTERS:
        app.include_router(
            router, prefix="/api/v1", responses={"4XX": problem}, dependencies=[bearer, ADMITTED]
        )
    for router in PAGE_ROUTERS:
        app.include_router(
            router, include_in_schema=False, dependencies=[CSRF_CHECK, ADMITTED, ONLY_ONCE]
        )
    app.include_router(health.router)
    app.add_api_route("/docs", _reference, include_in_schema=False)
    app.add_api_route("/static/plotly.min.js", _plotly, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=STATIC))
    return app


def _reference(request: Request) -> Response:
    return render(request, "api.html", currency="")


def _plotly() -> Response:
    """Serve the chart library from Plotly's wheel, without importing Plotly."""
    package = find_spec("plotly")
    script = Path((package and package.origin) or "").parent / "package_data" / "plotly.min.js"
    return FileResponse(script, headers={"Cache-Control": "max-age=604800"})
