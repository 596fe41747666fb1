"""REST routes for file imports."""

import hashlib
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Response, UploadFile
from pydantic import ConfigDict, Field

from app.audit import receipts
from app.database import reading
from app.imports import details, uploads
from app.imports.guard import require_table
from app.imports.job import submit_import
from app.imports.mapping import ImportOptions, ReadingOptions
from app.jobs import lifecycle
from app.jobs.history import jobs_page
from app.jobs.schemas import JobState
from app.jobs.visibility import find_visible
from app.web.dependencies import Id, IdempotencyKey, Listing, Paging, Reading
from app.web.downloads import csv_download
from packwise.base.settings import Text, pairs
from packwise.retail.tables import find_table

router = APIRouter(prefix="/imports", tags=["Imports"])

_SINGLE_OPTIONS = [*ReadingOptions.model_fields, "skip_faulty", "dry_run"]


class ImportState(JobState):
    table: str = Field(validation_alias="subject")


class _Choices(ReadingOptions):
    model_config = ConfigDict(extra="forbid")

    map: list[Text] = Field([], description="`FIELD=COLUMN`; may repeat.")
    set: list[Text] = Field([], description="`FIELD=VALUE` for every row; may repeat.")
    skip_faulty: bool = Field(False, description="Load the good rows, and report the others.")
    dry_run: bool = False


class _UploadForm(_Choices):
    file: UploadFile


@router.post("/{table}", status_code=202)
def import_file(
    table: str,
    form: Annotated[_UploadForm, Form(media_type="multipart/form-data")],
    query: Annotated[_Choices, Query()],
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> ImportState:
    """Queue the import of a file. Its options may be form fields or query parameters."""
    definition = find_table(table)
    options = ImportOptions(
        **{name: getattr(form, name) or getattr(query, name) for name in _SINGLE_OPTIONS},
        columns=pairs(query.map + form.map, "map"),
        values=pairs(query.set + form.set, "set"),
    )
    require_table(definition)
    file: Any = form.file.file
    content = idempotency_key and hashlib.file_digest(file, "sha256").hexdigest()

    def submit() -> int:
        with uploads.removed_on_failure(upload := uploads.save(file, form.file.filename)):
            return submit_import(definition, upload, options).id

    made = receipts.once(idempotency_key, [content, options.model_dump()], submit, "imports", table)
    response.headers["Location"] = f"/api/v1/imports/{made}"
    with reading() as session:
        return get_import(made, session)


@router.get("")
def list_imports(session: Reading, query: Paging) -> Listing[ImportState]:
    """List imports, newest first."""
    jobs, total = jobs_page(session, "import", query)
    return Listing(items=[ImportState.model_validate(job) for job in jobs], total=total)


@router.get("/{import_id}")
def get_import(import_id: Id, session: Reading) -> ImportState:
    return ImportState.model_validate(find_visible(session, import_id, "import"))


@router.get("/{import_id}/faults", response_class=Response)
def get_import_faults(import_id: Id, session: Reading) -> Response:
    """Give every fault of the file as CSV, with its row and column."""
    job = find_visible(session, import_id, "import")
    return csv_download([details.faults_csv(session, job.id)], f"import-{job.id}-faults.csv")


@router.post("/{import_id}/cancel")
def cancel_import(import_id: Id, session: Reading) -> ImportState:
    job = find_visible(session, import_id, "import")
    return ImportState.model_validate(lifecycle.cancel(job.id))
