"""One worker's hold on one part: taking it, keeping it alive, and handing in the result."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field

from sqlalchemy import ColumnElement, and_, exists, func, select, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from app.config import config
from app.database import now, writing
from app.errors import Fault
from app.jobs import lifecycle
from app.jobs.models import Job, Part

_logger = logging.getLogger(__name__)


class ClaimLostError(Exception):
    """The job was cancelled or deleted, or the part went to another worker."""


@dataclass
class Claim:
    """`attempt` tells this claim from a later one on the same part."""

    job: Job
    number: int
    step: str
    attempt: int
    opened_next_stage: bool = False
    _lost: threading.Event = field(default_factory=threading.Event)

    def checkpoint(self) -> None:
        """Stop here if the last heartbeat found the claim gone. Costs nothing."""
        if self._lost.is_set():
            raise ClaimLostError

    def hold(self, session: Session) -> Job:
        """Lock the job, and make sure that the part is still ours until `session` commits."""
        job = session.get(Job, self.job.id, with_for_update=True)
        if job is None or not self._beat(session):
            raise ClaimLostError
        return job

    def log(self, message: str) -> None:
        with writing() as session:
            lifecycle.log(session, self.hold(session).id, message)

    def progress(self, share: float) -> None:
        """Report how far a job of a single part has come."""
        with writing() as session:
            self.hold(session).progress = min(share, 0.99)

    def finish(self, session: Session) -> Job:
        """Mark the part done in the transaction that stores its result, and move the job on."""
        job = self.hold(session)
        session.execute(update(Part).where(self._mine).values(status="done"))
        of_job = Part.job_id == job.id
        tally = select(Part.status, func.count()).where(of_job).group_by(Part.status)
        counts = dict(session.execute(tally).all())
        # Until the last stage is waiting, the number of parts is not known.
        if "waiting" in counts:
            job.progress = counts["done"] / sum(counts.values())
        if counts.keys() == {"done"}:
            lifecycle.end(session, job, "done")
        elif counts.keys() == {"done", "waiting"}:
            waiting = of_job & (Part.status == "waiting")
            stage = session.scalar(select(func.min(Part.stage)).where(waiting))
            session.execute(
                update(Part).where(waiting, Part.stage == stage).values(status="queued")
            )
            job.announced_at, self.opened_next_stage = now(), True
        return job

    def fail(self, message: str, faults: list[Fault]) -> None:
        with writing() as session:
            job = self.hold(session)
            job.faults = [asdict(fault) for fault in faults]
            lifecycle.end(session, job, "failed", message.replace("\0", ""))

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self._beat_until, args=[stop], daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    @property
    def _mine(self) -> ColumnElement[bool]:
        return and_(
            Part.job_id == self.job.id,
            Part.number == self.number,
            Part.attempts == self.attempt,
            Part.status == "running",
        )

    def _beat(self, session: Session) -> bool:
        beat = update(Part).where(self._mine).values(heartbeat_at=now())
        return session.scalar(beat.returning(Part.number)) is not None

    def _beat_until(self, stop: threading.Event) -> None:
        while not stop.wait(config().heartbeat_timeout_seconds / 8):
            try:
                with writing() as session:
                    if not self._beat(session):
                        self._lost.set()
            except DBAPIError as error:
                _logger.warning("Job %s missed a heartbeat: %s", self.job.id, error.orig)


def has_queued_part(session: Session, job_id: int) -> bool:
    return bool(
        session.scalar(select(exists().where(Part.job_id == job_id, Part.status == "queued")))
    )


def claim_part(job_id: int) -> Claim | None:
    """Take the job's first queued part, if it has one."""
    with writing() as session:
        job = session.get(Job, job_id, with_for_update=True)
        queued = (Part.job_id == job_id) & (Part.status == "queued")
        first = select(func.min(Part.number)).where(queued).scalar_subquery()
        taken = session.execute(
            update(Part)
            .where(queued, Part.number == first)
            .values(status="running", attempts=Part.attempts + 1, heartbeat_at=now())
            .returning(Part.number, Part.step, Part.attempts)
        ).first()
        if job is None or taken is None:
            return None
        if job.status == "queued":
            job.status, job.started_at = "running", now()
            lifecycle.log(session, job_id, "Started")
        job.announced_at = now()
        return Claim(job, *taken)
