"""The page that shows what a deletion would take, and then carries it out."""

from collections.abc import Mapping
from datetime import date

from fastapi import APIRouter, Request, Response

from app.catalog.definition import TableDefinition
from app.catalog.deleting import Selection, delete_rows
from app.catalog.tables import find_table
from app.errors import InvalidInputError
from app.settings import Settings, setting
from app.web.grid import page_query
from app.web.rendering import redirect, render

router = APIRouter()


class _Bounds(Settings):
    start: date | None = None
    end: date | None = None
    added_by: int | None = setting(None, "Import", "Only the rows it added.", ge=1, lt=2**31)


@router.get("/{name}/delete")
def ask_to_delete(request: Request, name: str) -> Response:
    """Figures are counted only once they are chosen, because that may mean reading them all."""
    table, params = find_table(name), request.query_params
    deletion, selection, error = None, Selection(), ""
    try:
        selection = _selection(table, params)
        if params or not table.series:
            deletion = delete_rows(table, selection, dry_run=True)
    except InvalidInputError as refusal:
        error = str(refusal).replace("start:", "The first day").replace("end:", "The last day")
    return render(
        request,
        "data/delete.html",
        status=422 if error else 200,
        table=table,
        selection=selection,
        deletion=deletion,
        error=error,
    )


@router.post("/{name}/delete")
def delete_chosen(request: Request, name: str) -> Response:
    table = find_table(name)
    deletion = delete_rows(table, _selection(table, request.query_params))
    return redirect(f"/data/{table.name}", deletion.headline)


def _selection(table: TableDefinition, params: Mapping[str, str]) -> Selection:
    """Read the state of a table's grid, whose search box takes one SKU if it is a series."""
    query = page_query(params, table.columns)
    bounds = _Bounds.parse(
        {name: params[name] for name in _Bounds.model_fields if params.get(name)}
    )
    filters, search = dict(query.filters), query.search
    if table.series and search:
        filters, search = {"sku": search} | filters, ""
    return Selection(filters, search, **bounds.model_dump(), everything=True)
