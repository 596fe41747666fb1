"""The record of changes, for admins, as a page and in the API."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from app.audit.trail import COLUMNS, SUBJECTS, changes_page
from app.base.csv_text import csv_chunks
from app.web.dependencies import Listing, Paging, Reading, filters_in
from app.web.downloads import csv_download
from app.web.gate import ADMIN_ONLY
from app.web.grid import Grid, page_query
from app.web.rendering import render

api = APIRouter(tags=["Operations"], dependencies=[ADMIN_ONLY])
pages = APIRouter(prefix="/admin", dependencies=[ADMIN_ONLY])


class ChangeEntry(BaseModel):
    at: datetime
    author: str
    subject: str
    detail: str


@api.get("/changes", response_model=Listing[ChangeEntry])
def list_changes(request: Request, session: Reading, query: Paging) -> Any:
    """List who changed what, newest first. For admins."""
    return changes_page(session, replace(query, filters=filters_in(request, COLUMNS)))


@pages.get("/changes")
def show_changes(request: Request, session: Reading) -> Response:
    query = page_query(request.query_params, COLUMNS)
    grid = Grid(
        label="Changes",
        columns=COLUMNS,
        page=changes_page(session, query),
        query=query,
        facets={"subject": list(SUBJECTS)},
        download="/admin/changes.csv",
    )
    return render(request, "accounts/changes.html", grid=grid)


@pages.get("/changes.csv")
def download_changes(request: Request, session: Reading) -> Response:
    query = replace(page_query(request.query_params, COLUMNS), limit=None, offset=0)
    names = [column.name for column in COLUMNS]
    return csv_download(csv_chunks(names, changes_page(session, query).items), "changes.csv")
