"""The scheduler: it fires schedules, recovers stalled jobs, sends email and tidies up.

Each chore claims its work in the database, so any number of schedulers can run at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from app.audit import receipts
from app.base.repeating import repeating
from app.database import engine, now, space
from app.imports import uploads
from app.jobs import broker, heartbeats, sweeper
from app.mail import sending
from app.schedules import firing
from app.series import versions


@contextmanager
def scheduling() -> Iterator[None]:
    chores = (lambda: firing.fire_due(now()), sweeper.sweep, sending.send_due, _tidy)
    with heartbeats.beating("scheduler"), repeating(*chores):
        yield


def _tidy() -> None:
    try:
        uploads.expire()
        firing.prune()
        versions.tidy()
        receipts.expire()
        broker.prune()
    finally:
        space.shrink(engine())
