"""Recovering from workers that died and messages that were lost."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from sqlalchemy import select

from app.config import config
from app.database import now, reading, writing
from app.jobs import broker, lifecycle
from app.jobs.models import Job, Part
from app.series import versions

MOST_ATTEMPTS = 3

_logger = logging.getLogger(__name__)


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


@contextmanager
def sweeping() -> Iterator[None]:
    """Sweep and tidy in the background."""
    stop = threading.Event()

    def loop() -> None:
        while not stop.wait(config().heartbeat_timeout_seconds / 8):
            try:
                sweep()
                broker.prune()
                versions.tidy()
            except Exception:
                _logger.exception("The sweep failed; the next one will try again")

    threading.Thread(target=loop, name="sweeper", daemon=True).start()
    try:
        yield
    finally:
        stop.set()
