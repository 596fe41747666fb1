"""The run, or the finished run, that a URL names."""

from typing import Annotated

from fastapi import Depends

from app.catalog import access
from app.jobs.models import Job
from app.jobs.visibility import find_visible, is_whole
from app.runs.results import Results
from app.runs.slices import open_results
from app.web.dependencies import Id, Reading


def _run(run_id: Id, session: Reading) -> Job:
    return find_visible(session, run_id, "run")


TheRun = Annotated[Job, Depends(_run)]


def _results(run: TheRun, session: Reading) -> Results:
    return open_results(session, run)


TheResults = Annotated[Results, Depends(_results)]


def _whole_run(run: TheRun) -> Job:
    if not is_whole(run):
        access.require_whole_chain()
    return run


TheWholeRun = Annotated[Job, Depends(_whole_run)]
"""For what concerns all of a run: its log, and cancelling or deleting it."""
