"""The Celery app and its tasks."""

from app.jobs import runner
from app.jobs.broker import ADVANCE_TASK, celery_app

celery = celery_app()


@celery.task(name=ADVANCE_TASK)
def advance(job_id: int) -> None:
    runner.advance(job_id)
