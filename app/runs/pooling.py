"""Fitting the pooled model of demand before a run's own parts, and keeping it for later runs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.base.actor import acting_as, current_actor
from app.database import insert, now, reading, writing
from app.jobs import lifecycle
from app.jobs.claims import Claim
from app.jobs.models import ACTIVE, Job, PartTable
from app.runs.context import context_of
from app.runs.models import DemandModel
from app.runs.parts import read_tables
from app.runs.source import StoredSource
from packwise import __version__
from packwise.studies.definition import RunContext
from packwise.studies.demand import pooling
from packwise.studies.registry import find_study
from packwise.studies.tables import Tables

_MODELS_KEPT = 4


def steps_needed(
    claim: Claim, snapshot: Session, run: RunContext[Any]
) -> Iterator[tuple[str, Tables]]:
    """Name the run's model in its context, and unless that is stored, yield each step to fit it."""
    if not (windows := _windows(claim.job, run)):
        return
    with acting_as(replace(current_actor(), departments=())):
        catalogue = pooling.Catalogue(StoredSource(snapshot), windows)
    versions = claim.job.context["versions"]
    key = claim.job.context["model"] = catalogue.fingerprint(
        __version__, versions["sales"], versions["availability"]
    )
    with writing() as session:
        claim.hold(session).context = claim.job.context
        used = update(DemandModel).filter_by(key=key).values(used_at=now())
        if session.scalar(used.returning(DemandModel.key)):
            lifecycle.log(session, claim.job.id, "The pooled model of an earlier run still holds")
            return
    yield from (("gather", part) for part in catalogue.parts())
    yield "pool", catalogue.whole


def gather(claim: Claim) -> None:
    run, part = context_of(claim.job, claim), read_tables(claim, role="input", number=claim.number)
    data = pooling.to_bytes(pooling.gather(part, run, _windows(claim.job, run)))
    with writing() as session:
        claim.hold(session)
        session.add(
            PartTable(job_id=claim.job.id, role="evidence", number=claim.number, name="", data=data)
        )
        claim.finish(session)


def pool(claim: Claim) -> None:
    job, whole = claim.job, read_tables(claim, role="input", number=claim.number)
    of_job = select(PartTable.data).filter_by(job_id=job.id, role="evidence")
    with reading() as session:
        found = list(map(pooling.from_bytes, session.scalars(of_job.order_by(PartTable.number))))
    data = pooling.to_bytes(pooling.pool(found, whole, _windows(job, context_of(job, claim))))
    with writing() as session:
        claim.hold(session)
        row = insert(DemandModel).values(key=job.context["model"], used_at=now(), data=data)
        session.execute(row.on_conflict_do_nothing())
        session.execute(delete(PartTable).filter_by(job_id=job.id, role="evidence"))
        _prune(session)
        lifecycle.log(session, job.id, "Fitted the pooled model")
        claim.finish(session)


def _windows(job: Job, run: RunContext[Any]) -> Any:
    windows = find_study(job.subject).demand_windows
    return windows and windows(run)


def _prune(session: Session) -> None:
    going = session.scalars(select(Job.context).where(Job.kind == "run", Job.status.in_(ACTIVE)))
    latest = select(DemandModel.key).order_by(DemandModel.used_at.desc()).limit(_MODELS_KEPT)
    kept = [*session.scalars(latest), *(context.get("model", "") for context in going)]
    session.execute(delete(DemandModel).where(DemandModel.key.not_in(kept)))
