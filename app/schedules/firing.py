"""Starting the runs that are due, and deleting old ones."""

import logging
from datetime import datetime

from sqlalchemy import Exists, delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.accounts import schedule_owners
from app.base.actor import Actor, acting_as
from app.base.errors import ConflictError
from app.database import reading, writing
from app.jobs import broker, lifecycle
from app.jobs.models import ACTIVE, Job, Schedule
from app.schedules import saved
from app.schedules.clock import next_time

_SCHEDULER = Actor("scheduler", "admin")
_logger = logging.getLogger(__name__)


def fire_due(moment: datetime) -> list[int]:
    """Queue one run for each schedule that is due, however many of its times have passed.

    A schedule whose last run is still going stays due until that run has ended.
    """
    with reading() as session:
        due = session.scalars(select(Schedule).where(Schedule.next_at <= moment, ~_busy())).all()
        orphaned = any(schedule_owners.lost_access(session, schedule) for schedule in due)
    if orphaned:
        with acting_as(_SCHEDULER), writing() as session:
            schedule_owners.pause_orphans(session)
    started = []
    for schedule in due:
        with writing() as session:
            # Of two schedulers, only one still finds the time that it read.
            claim = update(Schedule).filter_by(id=schedule.id, next_at=schedule.next_at)
            following = next_time(schedule.cron, schedule.timezone, moment)
            claimed = session.scalar(claim.values(next_at=following).returning(Schedule))
            if claimed is None:
                continue
            if _is_busy(session, claimed):
                claimed.next_at = schedule.next_at
                continue
            run_id = _queue(session, claimed).id
        _logger.info("Schedule %s started run %s", schedule.id, run_id)
        broker.announce(run_id)
        started.append(run_id)
    return started


def fire_now(schedule_id: int) -> Job:
    """Start a schedule's run ahead of its time, which stays as it was."""
    with writing() as session:
        schedule = saved.find(session, schedule_id, lock=True)
        if cause := schedule_owners.lost_access(session, schedule):
            raise ConflictError(
                f"This schedule cannot run, because {cause}. Resume it to take it over."
            )
        if _is_busy(session, schedule):
            raise ConflictError("This schedule's last run is still going.")
        run = _queue(session, schedule)
    broker.announce(run.id)
    return run


def prune() -> None:
    """Keep each schedule's newest `keep_runs` ended runs, and its newest that succeeded."""
    age = func.row_number().over(partition_by=Job.schedule_id, order_by=Job.id.desc())
    ended = (
        select(Job.id, age.label("age"), Schedule.keep_runs)
        .join_from(Job, Schedule)
        .where(Job.status.not_in(ACTIVE))
        .subquery()
    )
    newest_done = select(func.max(Job.id)).filter_by(status="done").group_by(Job.schedule_id)
    old = select(ended.c.id).where(ended.c.age > ended.c.keep_runs, ended.c.id.not_in(newest_done))
    with reading() as session:
        run_ids = session.scalars(old).all()
    for run_id in run_ids:
        with writing() as session:
            session.execute(delete(Job).filter_by(id=run_id))
        _logger.info("Pruned scheduled run %s", run_id)


def _busy() -> Exists:
    return exists().where(Job.schedule_id == Schedule.id, Job.status.in_(ACTIVE))


def _is_busy(session: Session, schedule: Schedule) -> bool:
    return bool(session.scalar(select(Schedule.id).where(Schedule.id == schedule.id, _busy())))


def _queue(session: Session, schedule: Schedule) -> Job:
    """The settings are checked when the run starts, so one that no longer works fails visibly."""
    run = Job(
        kind="run",
        subject=schedule.study,
        name=schedule.name,
        settings=schedule.settings,
        author=schedule.author,
        departments=schedule.departments,
        notify=schedule.notify,
        schedule_id=schedule.id,
    )
    lifecycle.create(session, run, first_step="plan")
    return run
