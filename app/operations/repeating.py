"""Chores that repeat in the background."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy.exc import OperationalError

from app.config import config

_logger = logging.getLogger(__name__)


@contextmanager
def repeating(*chores: Callable[[], object]) -> Iterator[None]:
    """Do each chore at once and then every few seconds, in a thread so that none delays another."""
    stop = threading.Event()

    def repeat(chore: Callable[[], object]) -> None:
        while True:
            try:
                chore()
            except OperationalError as error:
                _logger.warning("The database did not answer: %s", error.orig)
            except Exception:
                _logger.exception("A background chore failed, and will be tried again")
            if stop.wait(config().heartbeat_timeout_seconds / 8):
                return

    threads = [threading.Thread(target=repeat, args=[chore], daemon=True) for chore in chores]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(timeout=2)
