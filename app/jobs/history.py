"""The list of past runs, or of past imports."""

from typing import Any

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.columns import Column
from app.jobs.models import Job
from app.paging import Page, Query, count_rows, narrow

STATUS_WORDS = {
    "queued": "Waiting",
    "running": "Running",
    "done": "Done",
    "failed": "Failed",
    "cancelled": "Cancelled",
}


def history_columns(subject: str, subjects: dict[str, str]) -> list[Column]:
    return [
        Column("name", "Name"),
        Column("subject", subject, words=subjects, facet=True),
        Column("status", "Status", words=STATUS_WORDS, facet=True),
        Column("created_at", "Started", "moment"),
        Column("headline", "Result"),
    ]


def jobs_page(session: Session, kind: str, query: Query) -> tuple[list[Job], int]:
    """Return a page of jobs, newest first unless sorted otherwise, and how many there are."""
    columns = history_columns("", {})
    values: dict[str, ColumnElement[Any]] = {each.name: getattr(Job, each.name) for each in columns}
    statement = narrow(select(Job).filter_by(kind=kind), query, columns, values)
    window = statement.order_by(Job.id.desc()).limit(query.limit).offset(query.offset)
    return list(session.scalars(window)), count_rows(session, statement)


def history_page(session: Session, kind: str, query: Query) -> Page:
    jobs, total = jobs_page(session, kind, query)
    rows = [
        {name: getattr(job, name) for name in ("id", "name", "subject", "status", "created_at")}
        | {"headline": job.headline or (job.error or "").partition("\n")[0]}
        for job in jobs
    ]
    return Page(rows, total)
