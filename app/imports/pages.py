"""Importing in the browser: upload a file, match its columns, and follow the job."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response
from starlette.datastructures import UploadFile

from app.catalog.definition import TableDefinition
from app.catalog.tables import TABLES, find_table
from app.database import reading
from app.errors import Fault, InvalidInputError
from app.imports import uploads
from app.imports.files import Sheet, read_sheet
from app.imports.job import submit_import
from app.imports.mapping import ImportOptions, likely_columns, map_columns
from app.imports.models import Upload
from app.jobs import lifecycle
from app.jobs.pages import history_grid, job_page
from app.jobs.visibility import find_visible
from app.web.dependencies import Form, Id, Reading
from app.web.rendering import redirect, render

router = APIRouter(prefix="/imports")


@router.get("")
def choose_file(request: Request, table: str = "skus") -> Response:
    return _upload_page(request, table)


@router.post("")
def upload_file(request: Request, form: Form) -> Response:
    table, file = find_table(str(form.get("table"))), form.get("file")
    if not isinstance(file, UploadFile) or not file.filename:
        return _upload_page(request, table.name, "Choose a file to upload.")
    return redirect(f"/imports/{table.name}/{uploads.save(file.file, file.filename).id}")


@router.get("/{import_id}")
def show_import(request: Request, import_id: Id, session: Reading) -> Response:
    job = find_visible(session, import_id, "import")
    return job_page(request, session, job, find_table(job.subject).label)


@router.post("/{import_id}/cancel")
def cancel_import(import_id: Id, session: Reading) -> Response:
    if find_visible(session, import_id, "import").active:
        lifecycle.cancel(import_id)
    return redirect(f"/imports/{import_id}")


@router.get("/{table_name}/{upload_id}")
def match_columns(request: Request, table_name: str, upload_id: str) -> Response:
    table, upload = find_table(table_name), uploads.find(upload_id)
    try:
        sheet = _sheet(upload)
    except InvalidInputError as error:
        return _upload_page(request, table.name, str(error))
    likely = {field.name: likely_columns(field, sheet.headers) for field in table.fields}
    guesses = {name: sheet.headers[found[0]] for name, found in likely.items() if len(found) == 1}
    return _columns_page(request, table, upload, sheet, ImportOptions(columns=guesses))


@router.post("/{table_name}/{upload_id}")
def start_import(request: Request, table_name: str, upload_id: str, form: Form) -> Response:
    table, upload = find_table(table_name), uploads.find(upload_id)
    options = ImportOptions.model_validate(
        {
            "columns": {name: str(form.get(f"column-{name}", "")) for name in table.by_name},
            "values": {name: text for name in table.by_name if (text := form.get(f"value-{name}"))},
            "grain": grain if (grain := form.get("grain")) in ("day", "week") else None,
        }
    )
    sheet = _sheet(upload)
    try:
        map_columns(table, sheet.headers, options)
    except InvalidInputError as error:
        return _columns_page(request, table, upload, sheet, options, error.faults)
    return redirect(f"/imports/{submit_import(table, upload, options).id}")


def _sheet(upload: Upload) -> Sheet:
    with uploads.as_file(upload) as path:
        return read_sheet(path)


def _upload_page(request: Request, chosen: str, error: str = "") -> Response:
    labels = {table.name: table.label for table in TABLES.values()}
    with reading() as session:
        grid = history_grid(session, "import", request.query_params, "Table", labels)
    status = 422 if error else 200
    return render(
        request, "imports/upload.html", status, labels=labels, chosen=chosen, error=error, grid=grid
    )


def _columns_page(
    request: Request,
    table: TableDefinition,
    upload: Upload,
    sheet: Sheet,
    options: ImportOptions,
    faults: Sequence[Fault] = (),
) -> Response:
    return render(
        request,
        "imports/columns.html",
        status=422 if faults else 200,
        table=table,
        upload=upload,
        headers=sheet.headers,
        row_count=len(sheet.rows),
        sample=list(zip(*(column[:5].to_pylist() for column in sheet.columns), strict=True)),
        options=options,
        errors={fault.field: fault.cause.partition(" (--map")[0] for fault in faults},
    )
