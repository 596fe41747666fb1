"""Seeing a job through from a command, whether or not any worker is up."""

import time
from collections.abc import Callable

from app.database import reading
from app.jobs import broker, lifecycle, runner, sweeper
from app.jobs.models import Job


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
