"""The Celery app and its tasks."""

import os
from contextlib import ExitStack
from typing import Any

from celery import signals

from app.jobs import runner
from app.jobs.broker import ADVANCE_TASK, celery_app
from app.operations.logs import start_logging
from app.operations.presence import present_as

celery = celery_app()

_while_alive = ExitStack()
# The parent forks, so it must never hold a database connection: its children show they are alive.
_STARTED, _STOPPING = (
    (signals.worker_ready, signals.worker_shutdown)
    if os.name == "nt"
    else (signals.worker_process_init, signals.worker_process_shutdown)
)


@celery.task(name=ADVANCE_TASK)
def advance(job_id: int) -> None:
    runner.advance(job_id)


@signals.setup_logging.connect
def _log_our_way(**_: Any) -> None:
    start_logging()


@_STARTED.connect
def _arrive(**_: Any) -> None:
    _while_alive.enter_context(present_as("worker"))


@_STOPPING.connect
def _leave(**_: Any) -> None:
    _while_alive.close()
