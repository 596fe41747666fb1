"""Creating, finding, ending and deleting jobs.

Whatever changes a job or its parts locks the job's row first, so such changes take turns.
"""

import logging
from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.audit import receipts
from app.audit.trail import record
from app.base.errors import ConflictError
from app.database import now, writing
from app.jobs.models import Job, LogLine, Part, PartTable, Status, Turn
from packwise.base.errors import NotFoundError

_logger = logging.getLogger(__name__)


def create(session: Session, job: Job, first_step: str) -> None:
    """Queue a job. Announce it once the transaction has committed."""
    session.add(job)
    session.flush()
    session.add(Part(job_id=job.id, number=0, step=first_step, status="queued"))
    log(session, job.id, "Queued")
    receipts.keep(session, job.id, job_id=job.id)


def find(session: Session, job_id: int, kind: str | None = None, lock: bool = False) -> Job:
    job = session.get(Job, job_id, with_for_update=lock)
    if job is None or kind not in (None, job.kind):
        raise NotFoundError(f"There is no {kind or 'job'} {job_id}.")
    return job


def log(session: Session, job_id: int, message: str) -> None:
    session.add(LogLine(job_id=job_id, message=message))
    _logger.info("Job %s: %s", job_id, " ".join(message.splitlines()))


def log_lines(session: Session, job_id: int) -> Sequence[LogLine]:
    return session.scalars(select(LogLine).filter_by(job_id=job_id).order_by(LogLine.id)).all()


def end(session: Session, job: Job, status: Status, error: str | None = None) -> None:
    """Close a locked job. A worker that still holds one of its parts finds that part gone."""
    job.status, job.error, job.finished_at = status, error, now()
    job.mail_due_at = now() if job.notify else None
    if status == "done":
        job.progress = 1
    for model in (Part, PartTable, Turn):
        session.execute(delete(model).filter_by(job_id=job.id))
    log(session, job.id, f"Failed: {error}" if error else status.title())


def cancel(job_id: int) -> Job:
    with writing() as session:
        job = find(session, job_id, lock=True)
        if job.active:
            end(session, job, "cancelled")
        elif job.status != "cancelled":
            raise ConflictError(f"The {job.kind} has already ended, so it cannot be cancelled.")
        return job


def remove(job_id: int, kind: str) -> None:
    """Delete a job with its log and results, and stop it if it is still going."""
    with writing() as session:
        session.delete(find(session, job_id, kind, lock=True))
        record(session, "runs", f"Deleted {kind} {job_id}")
