"""Doing one part of a job, in a Celery worker or in a command that waits for its own run."""

import logging
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import select
from sqlalchemy.exc import OperationalError

from app.base.actor import Actor, acting_as
from app.base.disk import as_full_disk
from app.base.urls import without_passwords
from app.database import reading
from app.imports.job import perform_import
from app.jobs import broker, turns
from app.jobs.claims import Claim, ClaimLostError, claim_part, has_queued_part, is_newer
from app.jobs.models import Job, Part
from app.runs import pooling, steps
from packwise import __version__
from packwise.base.errors import InvalidInputError, PackwiseError

_logger = logging.getLogger(__name__)

_STEPS: dict[str, Callable[[Claim], None]] = {
    "import": perform_import,
    "plan": steps.plan,
    "gather": pooling.gather,
    "pool": pooling.pool,
    "compute": steps.compute,
    "combine": steps.combine,
}


def advance(
    job_id: int,
    announce: Callable[[int], object] = broker.announce,
    when_stuck: Callable[[], object] = lambda: None,
) -> bool:
    """Do one queued part of the job, and return whether there was one.

    `when_stuck` is called, from another thread, if the part is cancelled and does not stop.
    """
    claim = claim_part(job_id)
    if claim is None:
        return False
    # Announcing before the work lets an idle worker start on the next part at once.
    with reading() as session:
        more = has_queued_part(session, job_id)
    if more:
        announce(job_id)
    author = Actor(claim.job.author, "planner", tuple(claim.job.departments))
    with acting_as(author), claim.kept_alive(when_stuck), suppress(ClaimLostError):
        _perform(claim)
    if claim.opened_next_stage:
        announce(job_id)
    if claim.job.kind == "import":
        announce_imports()
    return True


def ready_imports() -> list[int]:
    """Return the imports that this release could start now, the oldest first."""
    queued = (
        select(Job.id, Job.product_version)
        .join(Part)
        .where(Job.kind == "import", Part.status == "queued")
    )
    with reading() as session:
        found = session.execute(queued.order_by(Job.id)).all()
        held = turns.waiting_imports(session) if found else ()
    return [job for job, version in found if job not in held and not is_newer(version, __version__)]


def announce_imports() -> None:
    """Call this after a turn has ended."""
    for job_id in ready_imports():
        broker.announce(job_id)


def _perform(claim: Claim) -> None:
    try:
        _STEPS[claim.step](claim)
    except ClaimLostError:
        raise
    except Exception as error:
        if _was_interrupted(error):
            raise KeyboardInterrupt from None
        if isinstance(known := as_full_disk(error) or error, PackwiseError):
            claim.fail(str(known), known.faults if isinstance(known, InvalidInputError) else [])
        elif isinstance(error, OperationalError):
            # The database is at fault, not the part. Its heartbeat stops, and it is queued again.
            _logger.exception("Job %s lost the database in part %s", claim.job.id, claim.number)
        else:
            cause = without_passwords(f"{type(error).__name__}: {error}")[:300]
            claim.fail(f"Packwise met an error of its own ({cause}). Its log has the details.", [])
            # Not reached if the claim is lost: a cancelled job's vanished inputs are no fault.
            _logger.exception("Job %s failed in part %s", claim.job.id, claim.number)


def _was_interrupted(error: BaseException | None) -> bool:
    """Numba turns a signal that arrives inside a kernel's call into a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
