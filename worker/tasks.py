"""The Celery app and its tasks."""

import logging
import os
from typing import Any

from celery import signals

from app.jobs.broker import ADVANCE_TASK, celery_app
from app.operations.logs import start_logging
from app.work import runner

celery = celery_app()


@celery.task(name=ADVANCE_TASK)
def advance(job_id: int) -> None:
    runner.advance(job_id, when_stuck=leave)


def leave() -> None:
    """A thread cannot be stopped from outside, so the process goes, and the pool starts another."""
    logging.getLogger("app.worker").info("Leaving a part that is no longer wanted")
    os._exit(0)


@signals.setup_logging.connect
def _log_our_way(**_: Any) -> None:
    start_logging()
