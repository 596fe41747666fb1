"""Waiting for a job to end or for a turn to write, whether or not any worker is up."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context

from sqlalchemy import delete
from sqlalchemy.exc import OperationalError

from app.base.errors import BusyError
from app.database import reading, writing
from app.jobs import broker, heartbeats, lifecycle, sweeper, turns
from app.jobs.models import Job, Turn
from app.work import runner

TURN_SECONDS = 120
_turn_ended = threading.Condition()


def see_through(job_id: int, watch: Callable[[Job], object] = lambda job: None) -> Job:
    """Work on the job's parts in this process until it ends. Any live workers share them."""
    invited = False

    def invite(job_id: int) -> None:
        # Workers keep a job announced among themselves, so one message is enough.
        nonlocal invited
        if not invited:
            invited = True
            broker.announce(job_id)

    while True:
        if not runner.advance(job_id, invite):
            time.sleep(0.1)
            sweeper.sweep()
        with reading() as session:
            job = lifecycle.find(session, job_id)
        watch(job)
        if not job.active:
            return job


@contextmanager
def in_turn(*tables: str, tell: Callable[[str], None] | None = None) -> Iterator[None]:
    """Wait for the writes to `tables` that were accepted earlier, and hold off later ones.

    A command passes `tell`, to say what it waits for. A request gives up after `TURN_SECONDS`.
    """
    with writing() as session:
        turn = turns.join(session, tables)
    try:
        with heartbeats.beating("turn", str(turn.id)):
            _wait_for(turn, tell)
            yield
    finally:
        # The write itself stands. A turn that cannot be given back lapses.
        with suppress(OperationalError):
            with writing() as session:
                session.execute(delete(Turn).filter_by(id=turn.id))
            with _turn_ended:
                _turn_ended.notify_all()
            runner.announce_imports()


def _wait_for(turn: Turn, tell: Callable[[str], None] | None) -> None:
    started, told = time.monotonic(), False
    while True:
        with reading() as session:
            if not (ahead := turns.ahead_of(session, turn)):
                return
        waited, job_id = time.monotonic() - started, ahead[0].job_id
        first = f"import {job_id}" if job_id else "another change"
        first += f" of {', '.join(ahead[0].tables)}, which was accepted earlier"
        if tell is None and waited > TURN_SECONDS:
            raise BusyError(f"Nothing was changed: this must wait for {first}. Try again shortly.")
        if tell and not told and waited > 1:
            tell(f"Waiting for {first}…")
            told = True
        if job_id and not heartbeats.alive("worker"):
            sweeper.sweep()
            # A context of its own keeps this request's receipt out of the import.
            if Context().run(runner.advance, job_id):
                started = time.monotonic()
                continue
        with _turn_ended:
            _turn_ended.wait(min(0.02 + waited / 4, 0.25))
