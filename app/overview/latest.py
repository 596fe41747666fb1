"""Finding the finished runs whose word still stands."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.jobs.models import Job
from packwise.base.columns import Row
from packwise.studies.scope import FILTERS


def finished(session: Session, study: str) -> Iterator[Job]:
    """Yield a study's finished runs, newest first, but not those of other departments only."""
    own = set(current_actor().departments)
    done = select(Job.id, Job.departments).filter_by(kind="run", subject=study, status="done")
    for run_id, departments in session.execute(done.order_by(Job.id.desc())).all():
        if not own or not departments or own & set(departments):
            yield session.get_one(Job, run_id)


def standing(runs: Iterator[Job], most: int) -> list[Job]:
    """Keep the newest run of each choice of SKUs, back to the last one that took them all."""
    newest: dict[object, Job] = {}
    for run in runs:
        choice = (
            *(run.settings.get(name) for name in FILTERS),
            frozenset(run.settings.get("skus", ())),
            frozenset(run.departments),
        )
        newest.setdefault(choice, run)
        if not any(choice) or len(newest) == most:
            break
    return list(newest.values())


def narrowed(run: Job) -> bool:
    return any(run.settings.get(name) for name in (*FILTERS, "skus"))


def takes(run: Job, sku: Row) -> bool:
    """Whether a SKU is among those that a run was asked about."""
    listed = run.settings.get("skus")
    return (
        all(run.settings.get(name) in (None, "", sku[name]) for name in FILTERS)
        and (not listed or sku["sku"] in listed)
        and (not run.departments or sku["department"] in run.departments)
    )
