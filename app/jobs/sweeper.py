"""Recovering from workers that died and messages that were lost."""

from collections.abc import Sequence

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.base.actor import COMMAND_LINE
from app.database import now, reading, writing
from app.jobs import broker, heartbeats, lifecycle, turns
from app.jobs.claims import part_name
from app.jobs.models import Job, Part, Turn

MOST_ATTEMPTS = 3


def sweep() -> None:
    """Queue again each part whose heartbeat stopped, and announce jobs that nobody took up."""
    half_timeout = (now() - heartbeats.cutoff()) / 2
    ignored = (Part.status == "queued") & (Job.announced_at < now() - half_timeout)
    with reading() as session:
        stalled = set(session.scalars(select(Job.id).join(Part).where(ignored)))
        stalled -= turns.waiting_imports(session)
        stalled |= {part.job_id for part in _silent(session)}
        lapsed = turns.lapsed(session)
    if lapsed:
        with writing() as session:
            session.execute(delete(Turn).where(Turn.id.in_(lapsed)))
    for job_id in sorted(stalled):
        with writing() as session:
            job = session.get(Job, job_id, with_for_update=True)
            if job is None or not job.active:
                continue
            job.announced_at = now()
            parts = [part for part in _silent(session) if part.job_id == job_id]
            if any(part.attempts >= MOST_ATTEMPTS for part in parts):
                message = (
                    f"A worker stopped {MOST_ATTEMPTS} times on the same part of this {job.kind}. "
                    "It may have run out of memory or of disk space; its log may say more."
                )
                lifecycle.end(session, job, "failed", message)
                continue
            for part in parts:
                part.status = "queued"
                lifecycle.log(session, job_id, f"A worker stopped; part {part.number} starts again")
        broker.announce(job_id)


def end_abandoned() -> None:
    """Fail the runs of commands that were killed, if no worker is there to finish them."""
    lately = exists().where(Part.job_id == Job.id, Part.heartbeat_at > heartbeats.cutoff())
    quiet = select(Job).filter_by(kind="run", status="running", author=COMMAND_LINE.name)
    quiet = quiet.where(Job.schedule_id.is_(None), ~lately)
    with reading() as session:
        if not session.scalar(quiet.limit(1)) or heartbeats.alive("worker"):
            return
    with writing() as session:
        busy = {beat.name.partition("/")[0] for beat in heartbeats.alive("part")}
        for job in session.scalars(quiet.with_for_update()).all():
            if str(job.id) not in busy:
                lifecycle.end(session, job, "failed", "The command that ran it was stopped.")


def _silent(session: Session) -> Sequence[Part]:
    old = select(Part).where(Part.status == "running", Part.heartbeat_at < heartbeats.cutoff())
    parts = session.scalars(old).all()
    beating = {beat.name for beat in heartbeats.alive("part")} if parts else ()
    return [
        each for each in parts if part_name(each.job_id, each.number, each.attempts) not in beating
    ]
