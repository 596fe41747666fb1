"""The page that shows what a deletion would take, and then carries it out."""

from collections.abc import Mapping
from datetime import date
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.base.errors import http_status
from app.data.deleting import PreviewOutdatedError, Selection, delete_rows
from app.web.dependencies import Form
from app.web.grid import page_query
from app.web.rendering import redirect, render
from packwise.base.errors import InvalidInputError
from packwise.base.settings import Settings, setting
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import find_table

router = APIRouter()

_BOXES = ("sku", "store", "start", "end")


class _Bounds(Settings):
    start: date | None = None
    end: date | None = None
    added_by: int | None = setting(None, "Import", "Only the rows it added.", ge=1, lt=2**31)


@router.get("/{name}/delete")
def ask_to_delete(request: Request, name: str) -> Response:
    """Figures are counted only once they are chosen, because that may mean reading them all."""
    table, params = find_table(name), request.query_params
    return _page(request, table, params, count=bool(params) or not table.series)


@router.post("/{name}/delete")
def delete_chosen(request: Request, name: str, form: Form) -> Response:
    """The boxes of a series' form, as they now stand, take the place of the URL's."""
    table = find_table(name)
    boxes = {box: str(form[box]).strip() for box in _BOXES if table.series and box in form}
    params = boxes or request.query_params
    if "count" in form:
        return redirect(f"{request.url.path}?{urlencode(params)}")
    try:
        previewed = str(form["previewed"]) if "previewed" in form else None
        deletion = delete_rows(table, _selection(table, params), previewed=previewed)
    except PreviewOutdatedError as error:
        return _page(request, table, params, error=str(error), status=http_status(error))
    except InvalidInputError:
        return _page(request, table, params)
    return redirect(f"/data/{table.name}", deletion.headline)


def _page(
    request: Request,
    table: TableDefinition,
    params: Mapping[str, str],
    count: bool = True,
    error: str = "",
    status: int = 200,
) -> Response:
    deletion, selection = None, Selection()
    try:
        selection = _selection(table, params)
        deletion = delete_rows(table, selection, dry_run=True) if count else None
    except InvalidInputError as refusal:
        error = str(refusal).replace("start:", "The first day").replace("end:", "The last day")
        status = http_status(refusal)
    return render(
        request,
        "data/delete.html",
        status,
        table=table,
        selection=selection,
        typed={**params, **selection.filters},
        deletion=deletion,
        error=error,
    )


def _selection(table: TableDefinition, params: Mapping[str, str]) -> Selection:
    """Read the state of a table's grid, whose search box takes one SKU if it is a series."""
    query = page_query(params, table.columns)
    keys = {
        name: params[name]
        for name in ([] if table.series else table.keys)
        if params.get(name) or (name in params and name in table.optional_keys)
    }
    bounds = _Bounds.parse(
        {name: params[name] for name in _Bounds.model_fields.keys() - keys if params.get(name)}
    )
    filters, search = {**keys, **query.filters}, query.search
    if table.series and search:
        filters, search = {"sku": search} | filters, ""
    return Selection(filters, search, **bounds.model_dump(), everything=True)
