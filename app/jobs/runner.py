"""Doing one part of a job, in a Celery worker or in a command that waits for its own run."""

import logging
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy.exc import OperationalError

from app.accounts.actor import Actor, acting_as
from app.database import reading
from app.errors import InvalidInputError, PackwiseError
from app.imports.job import perform_import
from app.jobs import broker
from app.jobs.claims import Claim, ClaimLostError, claim_part, has_queued_part
from app.runs import steps

_logger = logging.getLogger(__name__)

_STEPS: dict[str, Callable[[Claim], None]] = {
    "import": perform_import,
    "plan": steps.plan,
    "compute": steps.compute,
    "combine": steps.combine,
}


def advance(job_id: int, announce: Callable[[int], object] = broker.announce) -> bool:
    """Do one queued part of the job, and return whether there was one."""
    claim = claim_part(job_id)
    if claim is None:
        return False
    # Announcing before the work lets an idle worker start on the next part at once.
    with reading() as session:
        more = has_queued_part(session, job_id)
    if more:
        announce(job_id)
    author = Actor(claim.job.author, "planner", tuple(claim.job.departments))
    with acting_as(author), claim.heartbeat(), suppress(ClaimLostError):
        _perform(claim)
    if claim.opened_next_stage:
        announce(job_id)
    return True


def _perform(claim: Claim) -> None:
    try:
        _STEPS[claim.step](claim)
    except ClaimLostError:
        raise
    except OperationalError:
        # The database is at fault, not the part. Its heartbeat stops, and it is queued again.
        _logger.exception("Job %s lost the database in part %s", claim.job.id, claim.number)
    except PackwiseError as error:
        claim.fail(str(error), error.faults if isinstance(error, InvalidInputError) else [])
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:300]}"
        claim.fail(f"Packwise met an error of its own ({cause}). Its log has the details.", [])
        # Not reached if the claim is lost: a cancelled job's vanished inputs are nobody's fault.
        _logger.exception("Job %s failed in part %s", claim.job.id, claim.number)
