"""Importing in the browser: upload, match the columns, see what would change, and confirm."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from starlette.datastructures import UploadFile

from app.database import reading
from app.imports import details, limits, remembered, uploads
from app.imports.dates import ORDER_WORDS
from app.imports.files import Sheet, read_sheet
from app.imports.formats.decoding import ENCODINGS
from app.imports.guard import require_table
from app.imports.job import awaits_confirmation, confirm_import, submit_import
from app.imports.mapping import ImportOptions, ReadingOptions, date_columns, propose_columns
from app.imports.models import Upload
from app.imports.pieces import Pieces
from app.imports.screening import screened
from app.imports.sheet import SheetChoiceError
from app.jobs import lifecycle
from app.jobs.visibility import find_visible
from app.web.dependencies import Form, Id, Reading
from app.web.downloads import csv_download
from app.web.edits import Edit
from app.web.job_pages import history_grid, job_page
from app.web.rendering import redirect, render
from packwise.base.errors import Fault, InvalidInputError
from packwise.base.formatting import plain
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import TABLES, find_table

router = APIRouter(prefix="/imports")

_ROWS_SHOWN = 5
_LAYOUT = ("sheet", "header_row", "separator", "encoding")


@router.get("")
def choose_file(request: Request, table: str = "skus") -> Response:
    return _upload_page(request, table)


@router.post("")
def upload_file(request: Request, form: Form) -> Response:
    table, file = find_table(str(form.get("table"))), form.get("file")
    require_table(table)
    if not isinstance(file, UploadFile) or not file.filename:
        return _upload_page(request, table.name, "Choose a file to upload.")
    return redirect(f"/imports/{table.name}/{uploads.save(file.file, file.filename).id}")


@router.get("/{import_id}")
def show_import(request: Request, import_id: Id, session: Reading) -> Response:
    job = find_visible(session, import_id, "import")
    table = find_table(job.subject)
    if job.status not in ("done", "failed"):
        return job_page(request, session, job, table.label)
    return render(
        request,
        "imports/result.html",
        job=job,
        table=table,
        tables=TABLES,
        log=lifecycle.log_lines(session, job.id),
        unconfirmed=awaits_confirmation(job),
        upload=session.get(Upload, job.context.get("upload", "")),
        for_page=_for_page,
    )


@router.get("/{import_id}/faults.csv")
def download_faults(import_id: Id, session: Reading) -> Response:
    job = find_visible(session, import_id, "import")
    # The mark makes Excel read accents right.
    text = ["\ufeff", details.faults_csv(session, job.id)]
    return csv_download(text, f"import-{job.id}-faults.csv")


@router.post("/{import_id}/confirm")
def confirm(import_id: Id, session: Reading) -> Response:
    confirm_import(find_visible(session, import_id, "import").id)
    return redirect(f"/imports/{import_id}")


@router.post("/{import_id}/cancel")
def cancel_import(import_id: Id, session: Reading) -> Response:
    if find_visible(session, import_id, "import").active:
        lifecycle.cancel(import_id)
    return redirect(f"/imports/{import_id}")


@router.get("/{table_name}/{upload_id}")
def match_columns(
    request: Request,
    table_name: str,
    upload_id: str,
    session: Reading,
    like: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> Response:
    """Offer the choices of the check `like`, or those last made for these headers, or guesses."""
    table, upload = find_table(table_name), uploads.find(upload_id)
    earlier = find_visible(session, like, "import").settings if like else {}
    options = ImportOptions.parse(earlier | _reading_options(request.query_params))
    try:
        sheet = _sample(table, upload, options)
    except InvalidInputError as error:
        return _unread_page(request, table, upload, options, error)
    recalled = {} if like else remembered.recall(remembered.signature(table.name, sheet.headers))
    asked = _reading_options(request.query_params)
    options = options.model_copy(update={name: recalled[name] for name in recalled.keys() - asked})
    return _columns_page(request, table, upload, sheet, options, recalled=bool(recalled))


@router.post("/{table_name}/{upload_id}")
def start_check(request: Request, table_name: str, upload_id: str, form: Form) -> Response:
    table, upload = find_table(table_name), uploads.find(upload_id)
    layout = {name: [str(form[name])] for name in _LAYOUT if name in form}
    if "read_again" in form or ((shown := Edit.sent(form, layout)).seen and shown.changed(layout)):
        # The columns that were matched may not be those of the file as it is now read.
        notice = (
            ""
            if "read_again" in form
            else "The file was read again as you chose. Match its columns, and check it."
        )
        return redirect(f"{request.url.path}?{urlencode(_reading_options(form))}", notice)
    columns = {name: str(form.get(f"column-{name}", "")) for name in table.by_name}
    values = {name: text for name in table.by_name if (text := form.get(f"value-{name}"))}
    chosen = {"columns": columns, "values": values, "dry_run": True, "skip_faulty": True}
    options = ImportOptions.parse(chosen | _reading_options(form))
    sheet = _sample(table, upload, options)
    options = options.model_copy(
        update={"sheet": sheet.name or None, "header_row": sheet.header_row}
    )
    if propose_columns(table, sheet.headers, options)[1]:
        return _columns_page(request, table, upload, sheet, options, refused=True)
    signature = remembered.signature(table.name, sheet.headers)
    return redirect(f"/imports/{submit_import(table, upload, options, signature).id}")


def _reading_options(sent: Mapping[str, Any]) -> dict[str, Any]:
    return {name: sent[name] for name in ReadingOptions.model_fields if sent.get(name)}


def _sample(table: TableDefinition, upload: Upload, options: ImportOptions) -> Sheet:
    """Only a job reads a whole file. A page makes do with its first rows."""
    with uploads.as_file(upload, start_only=True) as path:
        return read_sheet(path, table, options, sample=True)


def _for_page(message: str) -> str:
    """A page has a control where the command line has an option."""
    return re.sub(r" \(--[^)]*\)", "", message)


def _upload_page(request: Request, chosen: str, error: str = "") -> Response:
    labels = {table.name: table.label for table in TABLES.values()}
    with reading() as session:
        grid = history_grid(session, "import", request.query_params, "Table", labels)
    return render(
        request,
        "imports/upload.html",
        status=422 if error else 200,
        labels=labels,
        chosen=chosen,
        error=error,
        grid=grid,
        most_gigabytes=limits.UPLOAD_BYTES // limits.GB,
    )


def _unread_page(
    request: Request,
    table: TableDefinition,
    upload: Upload,
    options: ImportOptions,
    error: InvalidInputError,
) -> Response:
    sheets = error.choices if isinstance(error, SheetChoiceError) else []
    return render(
        request,
        "imports/unread.html",
        status=200 if sheets else 422,
        error=_for_page(str(error)),
        **_reading_form(table, upload, options, sheets),
    )


def _columns_page(
    request: Request,
    table: TableDefinition,
    upload: Upload,
    sheet: Sheet,
    options: ImportOptions,
    recalled: bool = False,
    refused: bool = False,
) -> Response:
    options, left_out = screened(table, Pieces([sheet]), options)
    mapping, faults = propose_columns(table, sheet.headers, options)
    shown = [at for at, header in enumerate(sheet.headers) if header or _has_text(sheet, at)]
    return render(
        request,
        "imports/columns.html",
        status=422 if refused else 200,
        sheet=sheet,
        reading=Edit.of(
            {name: [plain(getattr(options, name))] for name in _LAYOUT} | {"sheet": [sheet.name]}
        ),
        notes=list(map(_for_page, [*sheet.notes, *left_out.values()])),
        shown=shown,
        sample=[(sheet.rows[at], sheet.cells(at)) for at in range(len(sheet.rows))[:_ROWS_SHOWN]],
        mapping=mapping,
        left_out=left_out,
        across=date_columns(table, sheet.headers, mapping, options),
        errors=_by_field(faults),
        recalled=recalled,
        refused=refused,
        orders=ORDER_WORDS,
        **_reading_form(table, upload, options, sheet.siblings),
    )


def _has_text(sheet: Sheet, position: int) -> bool:
    return any(text.strip() for text in sheet.columns[position].dictionary.to_pylist())


def _by_field(faults: Sequence[Fault]) -> dict[str | None, str]:
    causes = {fault.field: fault.cause.partition(" (--map")[0].rstrip(".") for fault in faults}
    return {name: f"{cause[0].upper()}{cause[1:]}." for name, cause in causes.items()}


def _reading_form(
    table: TableDefinition, upload: Upload, options: ImportOptions, sheets: Sequence[str]
) -> dict[str, Any]:
    return {
        "table": table,
        "upload": upload,
        "options": options,
        "sheets": sheets,
        "encodings": ENCODINGS,
    }
