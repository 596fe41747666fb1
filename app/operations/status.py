"""Whether the installation is well: /healthz for machines, and a status page for people."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel
from sqlalchemy import func, select
from sqlalchemy.exc import OperationalError

from app.config import config
from app.database import reading
from app.jobs import broker
from app.jobs.models import ACTIVE, Job
from app.jobs.visibility import visible_jobs
from app.operations.presence import alive
from app.web.dependencies import Reading
from app.web.rendering import render

health = APIRouter(tags=["Operations"])
pages = APIRouter()


class Health(BaseModel):
    """The server is `ok` if it reaches its database. The counts are of live processes."""

    status: Literal["ok", "no database"]
    workers: int = 0
    schedulers: int = 0


@health.get("/healthz", responses={503: {"model": Health}})
def check_health(response: Response) -> Health:
    """Needs no token."""
    try:
        with reading() as session:
            workers, schedulers = alive(session, "worker"), alive(session, "scheduler")
    except OperationalError:
        response.status_code = 503
        return Health(status="no database")
    return Health(status="ok", workers=len(workers), schedulers=len(schedulers))


@pages.get("/status")
def show_status(request: Request, session: Reading) -> Response:
    active = select(Job.status, func.count()).where(Job.status.in_(ACTIVE), visible_jobs(session))
    return render(
        request,
        "status.html",
        workers=alive(session, "worker"),
        schedulers=alive(session, "scheduler"),
        jobs=dict(session.execute(active.group_by(Job.status)).all()),
        database={"sqlite": "SQLite"}.get(session.get_bind().dialect.name, "PostgreSQL"),
        broker="Redis" if config().broker_url else "Embedded",
        broker_answers=broker.answers(),
        email=bool(config().smtp_url),
    )
