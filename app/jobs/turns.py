"""The line in which a table's writes wait, so that they apply in the order accepted.

An import job keeps its turn until it ends. Any other turn lapses if its holder's heartbeat stops.
"""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.database import lock
from app.jobs import heartbeats
from app.jobs.models import Turn


def join(session: Session, tables: Iterable[str], job_id: int | None = None) -> Turn:
    # Without the lock, a later number could be seen before an earlier one.
    lock(session, "turns")
    session.add(turn := Turn(tables=sorted(tables), job_id=job_id))
    session.flush()
    return turn


def ahead_of(session: Session, turn: Turn) -> list[Turn]:
    tables = set(turn.tables)
    return [each for each in _line(session) if each.id < turn.id and tables & set(each.tables)]


def waiting_imports(session: Session) -> set[int]:
    """Return the import jobs that must let an earlier write go first."""
    waiting, taken = set(), set[str]()
    for turn in _line(session):
        if turn.job_id and taken.intersection(turn.tables):
            waiting.add(turn.job_id)
        taken.update(turn.tables)
    return waiting


def lapsed(session: Session) -> set[int]:
    old = select(Turn.id).where(Turn.job_id.is_(None), Turn.taken_at < heartbeats.cutoff())
    if found := set(session.scalars(old)):
        found -= {int(beat.name) for beat in heartbeats.alive("turn")}
    return found


def _line(session: Session) -> list[Turn]:
    gone = lapsed(session)
    return [turn for turn in session.scalars(select(Turn).order_by(Turn.id)) if turn.id not in gone]
