"""The status page: whether each part of the installation is well."""

from fastapi import APIRouter, Request, Response
from sqlalchemy import func, select

from app.base.config import config
from app.jobs import broker
from app.jobs.heartbeats import alive
from app.jobs.models import ACTIVE, Job
from app.jobs.visibility import visible_jobs
from app.mail import sending, smtp
from app.operations.health import disk_is_full
from app.web.dependencies import Reading
from app.web.rendering import render

pages = APIRouter()


@pages.get("/status")
def show_status(request: Request, session: Reading) -> Response:
    active = select(Job.status, func.count()).where(Job.status.in_(ACTIVE), visible_jobs(session))
    failed = sending.latest_failure(session)
    return render(
        request,
        "status.html",
        workers=[*alive("worker")],
        schedulers=[*alive("scheduler")],
        jobs=dict(session.execute(active.group_by(Job.status)).all()),
        database={"sqlite": "SQLite"}.get(session.get_bind().dialect.name, "PostgreSQL"),
        disk_full=disk_is_full(request.app.state),
        broker="Redis" if config().broker_url else "Embedded",
        broker_fault=broker.fault(),
        email=sending.can_be_sent(),
        email_fault=(config().smtp_url and smtp.fault())
        or (failed and f"run {failed.id}: {failed.mail_error}"),
        email_warning=sending.CLEAR_LOGIN * smtp.login_is_clear(),
    )
