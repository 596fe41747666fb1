"""The list of past runs, or of past imports."""

from typing import Any

from sqlalchemy import ColumnElement, case, select
from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.database.paging import Page, Query, count_rows, narrow
from app.jobs.models import Job
from app.jobs.visibility import as_seen, visible_jobs, whole_jobs
from packwise.base.columns import Column

STATUS_WORDS = {
    "queued": "Waiting",
    "running": "Running",
    "done": "Done",
    "failed": "Failed",
    "cancelled": "Cancelled",
}
_LISTED = ("name", "subject", "status", "created_at", "author")


def history_columns(subject: str, subjects: dict[str, str]) -> list[Column]:
    return [
        Column("name", "Name"),
        Column("subject", subject, words=subjects, facet=True),
        Column("status", "Status", words=STATUS_WORDS, facet=True),
        Column("created_at", "Started", "moment"),
        Column("author", "By"),
        Column("headline", "Result"),
    ]


def jobs_page(session: Session, kind: str, query: Query) -> tuple[list[Job], int]:
    """Return a page of jobs, newest first unless sorted otherwise, and how many there are."""
    columns = history_columns("", {})
    values: dict[str, ColumnElement[Any]] = {each.name: getattr(Job, each.name) for each in columns}
    if current_actor().departments:
        # A search must not give away what the name or the result of a wider run says.
        hidden = ("name", "headline")
        values |= {name: case((whole_jobs(session), values[name])) for name in hidden}
    jobs = select(Job).filter_by(kind=kind).where(visible_jobs(session))
    statement = narrow(jobs, query, columns, values)
    window = statement.order_by(Job.id.desc()).limit(query.limit).offset(query.offset)
    return list(map(as_seen, session.scalars(window))), count_rows(session, statement)


def history_page(session: Session, kind: str, query: Query) -> Page:
    jobs, total = jobs_page(session, kind, query)
    rows = [
        {name: getattr(job, name) for name in (*_LISTED, "id")}
        | {"headline": job.headline or (job.error or "").partition("\n")[0]}
        for job in jobs
    ]
    return Page(rows, total)
