"""Starting a run at most once for an `Idempotency-Key`, however often the request is repeated."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from app.accounts.actor import current_actor
from app.accounts.passes import digest
from app.database import reading
from app.errors import invalid
from app.jobs.models import Job
from app.runs.submitting import queue_run


def queue_once(key: str, request: Mapping[str, Any], prepare: Callable[[], Job]) -> Job:
    """Return the run that this caller started with `key`, and start it if there is none."""
    actor = current_actor()
    own_key = digest(json.dumps([actor.name, actor.departments, key]))
    fingerprint = digest(json.dumps(request, sort_keys=True))
    earlier = select(Job).filter_by(idempotency_key=own_key)
    with reading() as session:
        run = session.scalars(earlier).first()
    if run is None:
        run = prepare()
        run.idempotency_key, run.request_fingerprint = own_key, fingerprint
        # Of two requests that race, the unique key lets one through, and the other finds its run.
        with suppress(IntegrityError):
            return queue_run(run)
        with reading() as session:
            run = session.scalars(earlier).one()
    if run.request_fingerprint != fingerprint:
        raise invalid(f"was already used for another request, run {run.id}", "Idempotency-Key")
    return run
