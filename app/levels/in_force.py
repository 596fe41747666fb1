"""Whose levels the listings hold, as far as the current actor's departments go."""

from collections.abc import Mapping
from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from app.audit.query_cache import tally
from app.base.actor import current_actor
from app.catalog import access
from app.jobs.models import Job
from app.jobs.visibility import visible_jobs
from app.levels.models import APPLIED, LEVELS, REPLACED, Application
from app.levels.stored import LISTED, is_edited, of_run, same_item
from packwise.studies.registry import find_study


class AppliedRun(BaseModel):
    """A run that `author` applied `at` some time, and how many `listings` are meant.

    `run_exists` is false once the run is deleted.
    """

    run_id: int
    study: str
    run_name: str
    run_exists: bool
    author: str
    at: datetime
    listings: int

    @property
    def label(self) -> str:
        return f"run {self.run_id} ({find_study(self.study).title}: {self.run_name})"


class Event(BaseModel):
    undoing: bool
    author: str
    at: datetime


class Standing(BaseModel):
    """What became of a run's levels. `last` is its latest applying or undoing.

    `edited` counts the listings in which one of them has since been given another value.
    """

    in_force: list[AppliedRun] = []
    replaced_by: list[AppliedRun] = []
    edited: int = 0
    last: Event | None = None


def in_force(session: Session) -> list[AppliedRun]:
    """Return the applications of which a listing still holds a level, newest first."""
    return describe(session, {each: holding for each, holding, _ in _counts(session) if holding})


def standing(session: Session, run_id: int) -> Standing:
    events = session.scalars(
        select(Application).filter_by(run_id=run_id).order_by(Application.id)
    ).all()
    if not events:
        return Standing()
    ids, limit = {each.id for each in events}, set(current_actor().departments)
    seen = [each for each in events if not limit or limit & set(each.departments)]
    return Standing(
        in_force=[each for each in in_force(session) if each.run_id == run_id],
        replaced_by=applied_over(session, run_id),
        edited=sum(edited for each, _, edited in _counts(session) if each in ids),
        last=Event.model_validate(seen[-1], from_attributes=True) if seen else None,
    )


def applied_over(session: Session, run_id: int) -> list[AppliedRun]:
    """Return the other runs that now have listings to which this one was applied."""
    items = select(REPLACED.c.sku, REPLACED.c.store).where(of_run(REPLACED, run_id))
    once = items.distinct().subquery()
    counts = (
        select(APPLIED.c.application_id, func.count())
        .join(once, same_item(APPLIED, once))
        .where(~of_run(APPLIED, run_id))
        .group_by(APPLIED.c.application_id)
    )
    return describe(session, dict(tally(session, counts)))


def describe(session: Session, listings: Mapping[int, int]) -> list[AppliedRun]:
    """Describe applications, given by their ids with a count of listings, newest first."""
    exists = select(Job.id).where(Job.id == Application.run_id, visible_jobs(session)).exists()
    wanted = select(Application, exists).where(Application.id.in_(listings))
    # The name of a wider run may tell of other departments.
    own = ", ".join(current_actor().departments)
    return [
        AppliedRun(
            run_id=each.run_id,
            study=each.study,
            run_name=each.run_name if access.covers(each.run_departments) else own,
            run_exists=run_exists,
            author=each.author,
            at=each.at,
            listings=listings[each.id],
        )
        for each, run_exists in session.execute(wanted.order_by(Application.id.desc()))
    ]


def _counts(session: Session) -> list[tuple[int, int, int]]:
    """For each application, count the listings that hold a level of it, and those edited."""
    holding = or_(*(LISTED.c[name] == APPLIED.c[name] for name in LEVELS))
    edited = or_(*map(is_edited, LEVELS))
    counts = (
        select(APPLIED.c.application_id, *map(func.count().filter, (holding, edited)))
        .join(LISTED, same_item(LISTED, APPLIED))
        .where(access.visible(APPLIED.c.sku))
        .group_by(APPLIED.c.application_id)
    )
    return list(tally(session, counts))
