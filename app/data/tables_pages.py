"""Pages to search, edit and download the tables."""

from collections.abc import Mapping
from dataclasses import replace
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from app.catalog import rows
from app.costs import saved
from app.data import blanks, contents, delete_pages
from app.database import reading
from app.imports.faults import FaultyFileError
from app.imports.guard import require_table
from app.imports.loading import Observer, load_records
from app.levels.in_force import in_force
from app.web.dependencies import Form, Reading
from app.web.downloads import csv_download
from app.web.edits import Edit, StaleFormError
from app.web.forms import FormField, Typed
from app.web.grid import Grid, page_query
from app.web.rendering import redirect, render
from app.work.waiting import in_turn
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError
from packwise.base.formatting import plain
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import SKUS, TABLES, find_table

router = APIRouter(prefix="/data")
router.include_router(delete_pages.router)


@router.get("/{name}.csv")
def download_table(request: Request, name: str, session: Reading) -> Response:
    table = find_table(name)
    query = replace(page_query(request.query_params, table.columns), limit=None, offset=0)
    return csv_download(contents.export(session, table, query), f"{table.name}.csv")


@router.get("/{name}/template.{format}")
def download_template(name: str, format: blanks.Format) -> Response:
    return blanks.blank_download(find_table(name), format)


@router.get("/{name}")
def show_table(request: Request, name: str, session: Reading) -> Response:
    table = find_table(name)
    query = page_query(request.query_params, table.columns)
    facets = [column.name for column in table.columns if column.facet]
    grid = Grid(
        label=table.label,
        columns=table.columns,
        page=contents.page(session, table, query),
        query=query,
        currency=saved.parameters(session).currency,
        facets={name: rows.values(session, table, name) for name in facets},
        # A SKU's code leads to the SKU's own page by itself.
        link=None if table.series or table is SKUS else lambda row: _edit_url(table, row),
        download=f"/data/{table.name}.csv",
        sortable=not table.series,
    )
    applied = in_force(session) if table.name == "listings" else []
    return render(
        request, "data/table.html", table=table, tables=TABLES.values(), grid=grid, applied=applied
    )


@router.get("/{name}/edit")
def edit_row(request: Request, name: str, session: Reading) -> Response:
    """Edit the row whose key is in the URL, or add one if there is no key."""
    table = _editable(name)
    key = _key_in(request, table)
    row = rows.find(session, table, key) if key else {}
    if row is None:
        raise NotFoundError(f'There is no {table.item} "{table.title_of(key.values())}".')
    return _edit_page(request, table, key, Edit.of(_typed(table, row)))


@router.post("/{name}/edit")
def save_row(request: Request, name: str, form: Form) -> Response:
    table = _editable(name)
    key = _key_in(request, table)
    typed, record, errors = _read_row(table, form, key)
    edit = Edit.sent(form, typed)
    if errors:
        return _edit_page(request, table, key, edit, errors)
    require_table(table)
    with in_turn(table.name):
        with reading() as session:
            stored = rows.find(session, table, {name: record[name] for name in table.keys})
        if stored and not key:
            exists = f"That {table.item} already exists. Find it in the list to edit it."
            return _edit_page(request, table, key, edit, {table.keys[-1]: exists})
        if key and not stored:
            gone = (
                f"Nothing was saved, because this {table.item} was deleted after you opened it. "
                "What you typed is below, in case you want to add it again."
            )
            return _edit_page(request, table, {}, Edit(typed, conflict=gone))
        if stored:
            try:
                edit.require_current(
                    _typed(table, stored), {each.name: each.label for each in table.fields}
                )
            except StaleFormError as stale:
                return _edit_page(request, table, key, stale.edit)
            # A value that was only shown may have been rounded for the page.
            record = {name: record[name] for name in [*table.keys, *edit.changed(typed)]}
        try:
            report = load_records(table, [record], Observer())
        except FaultyFileError as error:
            errors = {str(fault.field): f"{fault.cause}." for fault in error.faults}
            return _edit_page(request, table, key, edit, errors)
    return redirect(_edit_url(table, record), " ".join(["Saved.", *report.notes]))


def _editable(name: str) -> TableDefinition:
    if (table := find_table(name)).series:
        raise NotFoundError(f"{table.label} are changed by importing a file.")
    return table


def _key_in(request: Request, table: TableDefinition) -> dict[str, str]:
    key = {name: request.query_params.get(name, "") for name in table.keys}
    return key if any(key.values()) else {}


def _edit_url(table: TableDefinition, row: Row) -> str:
    return f"/data/{table.name}/edit?{urlencode({name: row[name] for name in table.keys})}"


def _typed(table: TableDefinition, row: Row) -> Typed:
    typed = {}
    for field in table.fields:
        value = row.get(field.name)
        in_percent = field.kind.display == "share" and value is not None
        typed[field.name] = [plain(round(row[field.name] * 100, 10) if in_percent else value)]
    return typed


def _read_row(
    table: TableDefinition, form: FormData, key: Mapping[str, str]
) -> tuple[Typed, Row, dict[str, str]]:
    """Return what was typed, the values read from it, and an error for each field at fault."""
    typed, record, errors = {}, {}, {}
    for field in table.fields:
        text = key.get(field.name, str(form.get(field.name, "")).strip())
        typed[field.name] = [text]
        if text and field.kind.display == "share":
            text = text.removesuffix("%") + "%"
        try:
            record[field.name] = field.parse(text)
        except ValueError as error:
            errors[field.name] = f"{error}." if text else "This is required."
    return typed, record, errors


def _edit_page(
    request: Request,
    table: TableDefinition,
    key: Mapping[str, str],
    edit: Edit,
    errors: Mapping[str, str] = {},
) -> Response:
    fields = []
    for field in table.fields:
        words = {"true": "Yes", "false": "No"} if field.kind.display == "flag" else field.kind.words
        widget = "select" if words else "date" if field.kind.display == "date" else "text"
        fields.append(
            FormField(
                name=field.name,
                label=field.label,
                widget="number" if field.column.numeric else widget,
                values=edit.typed[field.name],
                unit=field.unit,
                help=field.help + (f" If empty: {field.default}." if field.default else ""),
                options={"": "", **words},
                error=errors.get(field.name, ""),
            )
        )
    return render(
        request,
        "data/edit.html",
        status=edit.status(bool(errors)),
        edit=edit,
        table=table,
        key=key,
        name="".join(edit.typed.get("name", [])),
        fields=[field for field in fields if field.name not in key],
        refused=bool(errors),
    )
