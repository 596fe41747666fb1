"""An import as a job: queued for an upload, or recorded after the fact for a local file."""

from dataclasses import asdict
from pathlib import Path

from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.database import now, writing
from app.imports import details, remembered, uploads
from app.imports.faults import Faults, FaultyFileError
from app.imports.guard import require_table
from app.imports.loading import Observer, load_file
from app.imports.mapping import ImportOptions
from app.imports.models import Upload
from app.imports.report import ImportReport
from app.jobs import broker, lifecycle, turns
from app.jobs.claims import Claim
from app.jobs.models import Job
from packwise import __version__
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import find_table


def submit_import(
    table: TableDefinition, upload: Upload, options: ImportOptions, signature: str | None = None
) -> Job:
    """With the `signature` of its headers, the options are remembered once the file is loaded."""
    require_table(table)
    job = _job(table, upload.filename, options)
    job.context = {"upload": upload.id, "signature": signature}
    with writing() as session:
        _queue(session, job)
    broker.announce(job.id)
    return job


def awaits_confirmation(job: Job) -> bool:
    return job.status == "done" and job.settings["dry_run"] and "upload" in job.context


def confirm_import(job_id: int) -> None:
    """Queue a finished check again, this time to store what it found. A second click is idle."""
    with writing() as session:
        job = lifecycle.find(session, job_id, "import", lock=True)
        if not awaits_confirmation(job):
            return
        require_table(find_table(job.subject))
        uploads.find(job.context["upload"])
        lifecycle.log(session, job.id, f"Confirmed by {current_actor().name}")
        job.settings = job.settings | {"dry_run": False}
        job.author, job.departments = current_actor().name, list(current_actor().departments)
        job.status, job.progress, job.announced_at = "queued", 0, now()
        job.headline = job.summary = job.finished_at = None
        job.warnings, job.product_version = [], __version__
        _queue(session, job)
    broker.announce(job_id)


def perform_import(claim: Claim) -> None:
    """The only step of an import job."""
    upload = uploads.find(claim.job.context["upload"])
    options = ImportOptions.model_validate(claim.job.settings)

    def checked(faults: Faults) -> None:
        if faults:
            packed = details.packed_faults(faults)
            with writing() as session:
                details.keep_faults(session, claim.hold(session).id, packed)

    def record(session: Session, report: ImportReport) -> None:
        _describe(session, claim.finish(session), report)
        if not report.dry_run:
            uploads.remove(session, upload.id)
            if signature := claim.job.context.get("signature"):
                remembered.remember(session, signature, options)

    try:
        with uploads.as_file(upload) as path:
            observer = Observer(record, claim.progress, checked)
            load_file(find_table(claim.job.subject), path, options, observer)
    except FaultyFileError as error:
        with writing() as session:
            claim.hold(session).summary = {
                "fault_groups": [group.model_dump() for group in error.found.groups()],
                "unsettled": list(map(asdict, error.found.unsettled[:20])),
            }
        raise


def import_now(table: TableDefinition, path: Path, options: ImportOptions) -> ImportReport:
    """Load a file in this process, whose turn it must be, and add it to the history of imports."""
    job = _job(table, path.name, options)
    job.started_at, packed = now(), []

    def checked(faults: Faults) -> None:
        if faults and options.skip_faulty and not options.dry_run:
            packed.append(details.packed_faults(faults))

    def record(session: Session, report: ImportReport) -> None:
        if not report.dry_run:
            job.status, job.progress, job.finished_at = "done", 1, now()
            session.add(job)
            session.flush()
            _describe(session, job, report)
            for each in packed:
                details.keep_faults(session, job.id, each)

    return load_file(table, path, options, Observer(record, checked=checked))


def _queue(session: Session, job: Job) -> None:
    lifecycle.create(session, job, first_step="import")
    if not job.settings["dry_run"]:
        turns.join(session, [job.subject], job.id)


def _job(table: TableDefinition, filename: str, options: ImportOptions) -> Job:
    name = filename.encode(errors="replace").decode()
    return Job(kind="import", subject=table.name, name=name, settings=options.model_dump())


def _describe(session: Session, job: Job, report: ImportReport) -> None:
    job.summary = report.model_dump(exclude={"notes"})
    job.headline, job.warnings = report.headline, report.notes
    job.faults = list(map(asdict, report.faults.first(200)))
    for table, keys in ({} if report.dry_run else report.new_keys).items():
        details.keep_added(session, job.id, table, keys)
