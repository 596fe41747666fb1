"""What the pages of runs and of imports share: a history, and a job's progress."""

from collections.abc import Mapping

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.jobs import lifecycle, turns
from app.jobs.heartbeats import alive
from app.jobs.history import STATUS_WORDS, history_columns, history_page
from app.jobs.models import Job
from app.web.grid import Grid, page_query
from app.web.rendering import render


def history_grid(
    session: Session, kind: str, params: Mapping[str, str], subject: str, subjects: dict[str, str]
) -> Grid:
    columns = history_columns(subject, subjects)
    query = page_query(params, columns)
    return Grid(
        label=f"{kind.title()}s",
        columns=columns,
        page=history_page(session, kind, query),
        query=query,
        facets={"subject": list(subjects), "status": list(STATUS_WORDS)},
        link=lambda row: f"/{kind}s/{row['id']}",
    )


def job_page(request: Request, session: Session, job: Job, subject: str) -> Response:
    return render(
        request,
        f"{job.kind}s/job.html",
        job=job,
        subject=subject,
        status_word=STATUS_WORDS[job.status],
        no_worker=job.status == "queued" and not alive("worker"),
        in_line=job.id in turns.waiting_imports(session),
        log=lifecycle.log_lines(session, job.id),
    )
