"""An import as a job: queued for an upload, or recorded after the fact for a local file."""

from pathlib import Path

from sqlalchemy.orm import Session

from app.catalog.definition import TableDefinition
from app.catalog.tables import find_table
from app.database import now, writing
from app.imports import uploads
from app.imports.guard import require_table
from app.imports.loading import Observer, load_file
from app.imports.mapping import ImportOptions
from app.imports.models import Upload
from app.imports.report import ImportReport
from app.jobs import broker, lifecycle
from app.jobs.claims import Claim
from app.jobs.models import Job


def submit_import(table: TableDefinition, upload: Upload, options: ImportOptions) -> Job:
    require_table(table)
    job = _job(table, upload.filename, options)
    job.context = {"upload": upload.id}
    with writing() as session:
        lifecycle.create(session, job, first_step="import")
    broker.announce(job.id)
    return job


def perform_import(claim: Claim) -> None:
    """The only step of an import job."""
    upload = uploads.find(claim.job.context["upload"])

    def record(session: Session, report: ImportReport) -> None:
        _describe(claim.finish(session), report)
        if not report.dry_run:
            uploads.remove(session, upload.id)

    with uploads.as_file(upload) as path:
        options = ImportOptions.model_validate(claim.job.settings)
        load_file(find_table(claim.job.subject), path, options, Observer(record, claim.progress))


def import_now(table: TableDefinition, path: Path, options: ImportOptions) -> ImportReport:
    """Load a file in this process, and add it to the history of imports."""
    job = _job(table, path.name, options)
    job.started_at = now()

    def record(session: Session, report: ImportReport) -> None:
        if not report.dry_run:
            job.status, job.progress, job.finished_at = "done", 1, now()
            session.add(_describe(job, report))

    return load_file(table, path, options, Observer(record))


def _job(table: TableDefinition, filename: str, options: ImportOptions) -> Job:
    return Job(kind="import", subject=table.name, name=filename, settings=options.model_dump())


def _describe(job: Job, report: ImportReport) -> Job:
    job.summary = report.model_dump(exclude={"notes"})
    job.headline, job.warnings = report.headline, report.notes
    return job
