"""/healthz, which answers within seconds whatever state the database and the server are in."""

import asyncio
import threading
from concurrent.futures import Future
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel
from sqlalchemy import select, text
from sqlalchemy.exc import DBAPIError

from app.base.disk import LEAST_FREE_BYTES, as_full_disk
from app.database import engine, reading, space
from app.jobs.heartbeats import alive
from app.jobs.models import Job

router = APIRouter(tags=["Operations"])

_PATIENCE_SECONDS = 4


class Health(BaseModel):
    """It is `ok` if the database answers and has room. The counts are of live processes."""

    status: Literal["ok", "no database", "disk full"]
    workers: int = 0
    schedulers: int = 0


@router.get("/healthz", responses={503: {"model": Health}})
async def check_health(request: Request, response: Response) -> Health:
    """Needs no token."""
    state = request.app.state
    # Callers share one check, so a frozen database holds one thread however often they ask.
    if not (check := getattr(state, "health_check", None)) or check.done():
        check = state.health_check = Future()
        threading.Thread(target=lambda: check.set_result(_check(state)), daemon=True).start()
    await asyncio.wait([asyncio.wrap_future(check)], timeout=_PATIENCE_SECONDS)
    health = check.result() if check.done() else Health(status="no database")
    response.status_code = 200 if health.status == "ok" else 503
    return health


def disk_is_full(state: Any) -> bool:
    """PostgreSQL's disk is out of sight, so once a write has failed, try another and undo it."""
    if engine().dialect.name == "sqlite":
        return space.free_bytes(engine()) < LEAST_FREE_BYTES
    if getattr(state, "disk_was_full", False):
        try:
            with engine().connect() as connection:
                connection.execute(
                    text("CREATE TEMP TABLE room AS SELECT generate_series(1, 10000)")
                )
        except DBAPIError as error:
            if as_full_disk(error):
                return True
        state.disk_was_full = False
    return False


def _check(state: Any) -> Health:
    try:
        with reading() as session:
            session.execute(select(Job.id).limit(1))
        counts = {"workers": len(alive("worker")), "schedulers": len(alive("scheduler"))}
        return Health(status="disk full" if disk_is_full(state) else "ok", **counts)
    except Exception as error:
        return Health(status="disk full" if as_full_disk(error) else "no database")
