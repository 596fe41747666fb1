"""Stopping the schedules and emails of those who have lost their access."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.models import ApiToken, User
from app.audit.trail import record
from app.base.actor import COMMAND_LINE, Actor
from app.jobs.models import ACTIVE, Job, Schedule


def lost_access(session: Session, schedule: Schedule) -> str:
    """Return why the schedule's author could not save it today, or "" if they could."""
    author: ApiToken | User | None
    if schedule.author == COMMAND_LINE.name:
        return ""
    if schedule.token_id:
        author = session.scalar(select(ApiToken).filter_by(id=schedule.token_id, revoked_at=None))
    else:
        author = session.scalar(select(User).filter_by(email=schedule.author))
    if author is None:
        return f"{schedule.author} was {'revoked' if schedule.token_id else 'removed'}"
    actor = Actor(schedule.author, author.role, tuple(author.departments))
    if actor.plans and actor.covers(schedule.departments):
        return ""
    return f"{schedule.author} may no longer run it"


def pause_orphans(session: Session) -> list[str]:
    """Pause each schedule whose author has lost the right to it, and return a note on each."""
    notes = []
    running = select(Schedule).where(Schedule.next_at.is_not(None)).order_by(Schedule.id)
    for schedule in session.scalars(running.with_for_update()).all():
        if cause := lost_access(session, schedule):
            schedule.next_at, schedule.paused_because = None, cause
            for run in _unsent(session):
                if run.schedule_id == schedule.id:
                    run.notify, run.mail_due_at = [], None
            notes.append(f'Paused the schedule "{schedule.name}", because {cause}.')
            record(session, "schedules", notes[-1])
    return notes


def stop_emails(session: Session, address: str) -> None:
    """Take an address off every schedule, and off each run whose email has yet to go."""
    schedules = session.scalars(select(Schedule).order_by(Schedule.id).with_for_update()).all()
    sources: list[Schedule | Job] = [*schedules, *_unsent(session)]
    for each in sources:
        if address in each.notify:
            each.notify = [other for other in each.notify if other != address]


def _unsent(session: Session) -> list[Job]:
    return list(
        session.scalars(select(Job).where(Job.status.in_(ACTIVE) | Job.mail_due_at.is_not(None)))
    )
