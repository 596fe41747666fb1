"""Which jobs someone limited to departments may see.

They see the whole of a job that was confined to their departments. Of a wider run that has
finished, they see the rows about their own SKUs, and nothing that describes the rest.
"""

from sqlalchemy import ColumnElement, exists, select, true
from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.catalog import access
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import same_since_run
from app.jobs.models import Job, RunSku
from packwise.base.errors import NotFoundError

_KEPT = ("id", "kind", "subject", "status", "progress", "product_version", "departments", "author")
NAMING_SETTINGS = ("department", "supplier", "category", "subcategory", "product", "reference")
_TIMES = ("created_at", "started_at", "finished_at")


def is_whole(job: Job) -> bool:
    return access.covers(job.departments)


def whole_jobs(session: Session) -> ColumnElement[bool]:
    confined = session.execute(select(Job.id, Job.departments))
    return Job.id.in_([job_id for job_id, departments in confined if access.covers(departments)])


def visible_jobs(session: Session) -> ColumnElement[bool]:
    if not current_actor().departments:
        return true()
    skus = SQL_TABLES["skus"].c
    own = skus.department.in_(current_actor().departments) & same_since_run(skus.sku, Job.id)
    own_rows = exists().where(RunSku.job_id == Job.id, RunSku.sku == skus.sku, own)
    return whole_jobs(session) | ((Job.status == "done") & own_rows)


def find_visible(session: Session, job_id: int, kind: str) -> Job:
    """A job that is hidden is reported as missing."""
    wanted = select(Job).filter_by(id=job_id, kind=kind).where(visible_jobs(session))
    if job := session.scalars(wanted).first():
        return as_seen(job)
    raise NotFoundError(f"There is no {kind} {job_id}.")


def as_seen(job: Job) -> Job:
    """Return the job, or for a wider run an unsaved copy with only what may be shown."""
    if is_whole(job):
        return job
    settings = {
        name: value
        for name, value in job.settings.items()
        if name not in NAMING_SETTINGS and not isinstance(value, list | dict)
    }
    return Job(
        **{name: getattr(job, name) for name in _KEPT + _TIMES},
        name=", ".join(current_actor().departments),
        headline="Your departments' part of a wider run.",
        settings=settings,
        context={
            name: value for name, value in job.context.items() if name not in ("previous", "doubts")
        },
        warnings=[],
        faults=[],
    )
