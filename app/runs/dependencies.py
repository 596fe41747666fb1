"""The run, or the finished run, that a URL names."""

from typing import Annotated

from fastapi import Depends

from app.jobs import lifecycle
from app.jobs.models import Job
from app.runs.results import Results
from app.web.dependencies import Id, Reading


def _run(run_id: Id, session: Reading) -> Job:
    return lifecycle.find(session, run_id, "run")


TheRun = Annotated[Job, Depends(_run)]


def _results(run: TheRun, session: Reading) -> Results:
    return Results(session, run)


TheResults = Annotated[Results, Depends(_results)]
