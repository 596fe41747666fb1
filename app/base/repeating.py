"""Chores that repeat in the background."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy.exc import OperationalError

from app.base.config import config
from app.base.disk import as_full_disk

_logger = logging.getLogger(__name__)


def interval() -> float:
    """The seconds between two heartbeats, and between two rounds of a chore."""
    return config().heartbeat_timeout_seconds / 8


@contextmanager
def repeating(
    *chores: Callable[[], object], every: float = 0, at_once: bool = True
) -> Iterator[None]:
    """Do each chore every few seconds, in a thread of its own so that none delays another."""
    stop, seconds = threading.Event(), every or interval()

    def repeat(chore: Callable[[], object]) -> None:
        pause = 0 if at_once else seconds
        while not stop.wait(pause):
            pause = seconds
            try:
                chore()
            except Exception as error:
                if full := as_full_disk(error):
                    _logger.warning("%s", full)
                elif isinstance(error, OperationalError):
                    _logger.warning("The database did not answer: %s", error.orig)
                else:
                    _logger.exception("A background chore failed, and will be tried again")

    threads = [threading.Thread(target=repeat, args=[chore], daemon=True) for chore in chores]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(timeout=2)
