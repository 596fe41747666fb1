"""The scheduler: it fires schedules, recovers stalled jobs, sends email and tidies up.

Each chore claims its work in the database, so any number of schedulers can run at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from app.database import now
from app.jobs import broker, sweeper
from app.operations import mail
from app.operations.presence import present_as
from app.operations.repeating import repeating
from app.schedules import firing
from app.series import versions


def _tidy() -> None:
    firing.prune()
    versions.tidy()
    broker.prune()


@contextmanager
def scheduling() -> Iterator[None]:
    chores = (lambda: firing.fire_due(now()), sweeper.sweep, mail.send_due, _tidy)
    with present_as("scheduler"), repeating(*chores):
        yield
