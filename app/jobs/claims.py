"""One worker's hold on one part: taking it, keeping it alive, and handing in the result."""

import logging
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass

from sqlalchemy import ColumnElement, and_, delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.base.repeating import interval, repeating
from app.database import now, reading, writing
from app.jobs import lifecycle, turns
from app.jobs.heartbeats import beating
from app.jobs.models import Job, Part
from packwise import __version__
from packwise.base.errors import Fault

_GRACE_SECONDS = 2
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
    _lost_at: float = 0
    _handed_in: bool = False

    @property
    def name(self) -> str:
        return part_name(self.job.id, self.number, self.attempt)

    def checkpoint(self) -> None:
        """Stop here if the claim was found to be gone. Costs nothing."""
        if self._lost_at:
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
        job, self._handed_in = self.hold(session), True
        session.execute(update(Part).where(self._mine).values(status="done"))
        of_job = Part.job_id == job.id
        tally = select(Part.status, func.count()).where(of_job).group_by(Part.status)
        counts = dict(session.execute(tally).all())
        # Until the first part has made all the others, their number is not known.
        planned = select(Part.status).where(of_job, Part.number == 0)
        if "waiting" in counts and session.scalar(planned) == "done":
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
    def kept_alive(self, when_stuck: Callable[[], object]) -> Iterator[None]:
        """Beat, and watch for the claim's loss. Call `when_stuck` if the work then goes on."""

        def watch() -> None:
            with reading() as session:
                mine = session.scalar(select(exists().where(self._mine)))
            if not mine and not self._handed_in:
                self._lost_at = self._lost_at or time.monotonic()
                if time.monotonic() - self._lost_at > _GRACE_SECONDS:
                    when_stuck()

        every = min(interval(), 1)
        with beating("part", self.name), repeating(watch, every=every, at_once=False):
            yield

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


def part_name(job_id: int, number: int, attempt: int) -> str:
    return f"{job_id}/{number}/{attempt}"


def is_newer(version: str, than: str) -> bool:
    one, other = (([*map(int, re.findall(r"\d+", each))], each) for each in (version, than))
    return one > other


def has_queued_part(session: Session, job_id: int) -> bool:
    return bool(
        session.scalar(select(exists().where(Part.job_id == job_id, Part.status == "queued")))
    )


def claim_part(job_id: int) -> Claim | None:
    """Take the job's first queued part, if it has one, its turn has come, and it is ours to do."""
    with writing() as session:
        job = session.get(Job, job_id, with_for_update=True)
        if job is None or not job.active:
            return None
        if is_newer(job.product_version, than=__version__):
            _logger.warning("Job %s needs Packwise %s", job_id, job.product_version)
            return None
        if job.kind == "import" and job_id in turns.waiting_imports(session):
            return None
        if job.product_version != __version__:
            _take_over(session, job)
        queued = (Part.job_id == job_id) & (Part.status == "queued")
        first = select(func.min(Part.number)).where(queued).scalar_subquery()
        taken = session.execute(
            update(Part)
            .where(queued, Part.number == first)
            .values(status="running", attempts=Part.attempts + 1, heartbeat_at=now())
            .returning(Part.number, Part.step, Part.attempts)
        ).first()
        if taken is None:
            return None
        if job.status == "queued":
            job.status, job.started_at = "running", now()
            lifecycle.log(session, job_id, "Started")
        job.announced_at = now()
        return Claim(job, *taken)


def _take_over(session: Session, job: Job) -> None:
    """Start an older release's job afresh, so that all of its result is this release's."""
    lifecycle.log(session, job.id, f"Queued by {job.product_version}, and done by {__version__}")
    job.product_version, job.progress, of_job = __version__, 0, Part.job_id == job.id
    session.execute(delete(Part).where(of_job, Part.number > 0))
    session.execute(update(Part).where(of_job).values(status="queued"))
