"""Which workers and schedulers are alive."""

import os
import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.config import config
from app.database import insert, now, writing
from app.operations.models import Presence, Service
from app.operations.repeating import repeating


def alive(session: Session, service: Service) -> Sequence[Presence]:
    recent = Presence.seen_at > now() - timedelta(seconds=config().heartbeat_timeout_seconds)
    found = select(Presence).filter_by(service=service).where(recent)
    return session.scalars(found.order_by(Presence.host, Presence.pid)).all()


@contextmanager
def present_as(service: Service) -> Iterator[None]:
    """Give signs of life until leaving, and then take them away."""
    key = {"service": service, "host": socket.gethostname(), "pid": os.getpid()}

    def beat() -> None:
        with writing() as session:
            session.execute(delete(Presence).where(Presence.seen_at < now() - timedelta(days=1)))
            row = insert(Presence).values(**key, seen_at=now())
            session.execute(row.on_conflict_do_update(index_elements=key, set_={"seen_at": now()}))

    try:
        with repeating(beat):
            yield
    finally:
        with suppress(OperationalError), writing() as session:
            session.execute(delete(Presence).filter_by(**key))
