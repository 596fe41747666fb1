"""Recovering from workers that died and messages that were lost."""

from datetime import timedelta

from sqlalchemy import select

from app.config import config
from app.database import now, reading, writing
from app.jobs import broker, lifecycle
from app.jobs.models import Job, Part

MOST_ATTEMPTS = 3


def sweep() -> None:
    """Queue again each part whose heartbeat stopped, and announce jobs that nobody took up."""
    timeout = timedelta(seconds=config().heartbeat_timeout_seconds)
    # Fixed before waiting for the write lock: heartbeats may be waiting for the same lock.
    silent = (Part.status == "running") & (Part.heartbeat_at < now() - timeout)
    ignored = (Part.status == "queued") & (Job.announced_at < now() - timeout / 2)
    with reading() as session:
        stalled = session.scalars(
            select(Job.id).join(Part).where(silent | ignored).distinct()
        ).all()
    for job_id in stalled:
        with writing() as session:
            job = session.get(Job, job_id, with_for_update=True)
            if job is None or not job.active:
                continue
            job.announced_at = now()
            parts = session.scalars(select(Part).where(Part.job_id == job_id, silent)).all()
            if any(part.attempts >= MOST_ATTEMPTS for part in parts):
                message = (
                    f"A worker stopped {MOST_ATTEMPTS} times on the same part of this {job.kind}. "
                    "It may have run out of memory; its log may say more."
                )
                lifecycle.end(session, job, "failed", message)
                continue
            for part in parts:
                part.status = "queued"
                lifecycle.log(session, job_id, f"A worker stopped; part {part.number} starts again")
        broker.announce(job_id)
