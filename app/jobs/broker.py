"""The Celery connection: a SQLite file in the home by default, or Redis."""

import logging
import os
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

from celery import Celery
from kombu.exceptions import OperationalError
from kombu.transport import sqlalchemy as embedded
from sqlalchemy import NullPool
from sqlalchemy.exc import DBAPIError

from app.base.config import config
from app.base.urls import without_passwords
from app.database import writing

ADVANCE_TASK = "packwise.advance"

_logger = logging.getLogger(__name__)


@cache
def celery_app() -> Celery:
    # Celery would let variables meant for another program override the settings below.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
        _logger.warning("%s is ignored. PACKWISE_BROKER_URL names the broker.", name)
    url = ";".join(map(_verified, config().broker_url.split(";")))
    app = Celery("packwise", broker=url or f"sqla+sqlite:///{_embedded_file()}")
    app.conf.update(
        task_default_queue="packwise",
        task_ignore_result=True,
        task_acks_late=True,
        task_publish_retry_policy={"max_retries": 1},
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_connect_timeout": 3, "socket_timeout": 10}
        if url
        else {"connect_args": {"timeout": 30}, "poolclass": NullPool},
    )
    if not url:
        _prepare_embedded(app)
    return app


def announce(job_id: int) -> None:
    """Tell the workers that a job has a part waiting. If that fails, the sweeper tries again."""
    try:
        celery_app().send_task(ADVANCE_TASK, [job_id])
    except (OperationalError, DBAPIError, sqlite3.Error) as error:
        _logger.warning("Cannot reach the broker to announce job %s: %s", job_id, error)


def fault() -> str:
    """Return why the broker cannot be reached, or "" if it can."""
    try:
        with celery_app().connection_for_write() as link:
            link.ensure_connection(max_retries=0)
    except (OperationalError, DBAPIError) as error:
        return without_passwords(str(error)) or "It does not answer."
    return ""


def prune() -> None:
    """Delete the embedded broker's delivered messages, which kombu only hides."""
    celery_app()
    if not config().broker_url:
        with closing(sqlite3.connect(_embedded_file(), timeout=30)) as connection, connection:
            connection.execute("DELETE FROM kombu_message WHERE NOT visible")


def _verified(url: str) -> str:
    """Kombu checks no certificate unless the URL asks it to."""
    if not url.startswith("rediss://") or "ssl_cert_reqs=" in url:
        return url
    return f"{url}{'&' if '?' in url else '?'}ssl_cert_reqs=required"


def _embedded_file() -> Path:
    return config().home / "broker.db"


def _prepare_embedded(app: Celery) -> None:
    # As a transport option, kombu would hand this to SQLAlchemy, which refuses it.
    embedded.Transport.polling_interval = 0.05
    with closing(sqlite3.connect(_embedded_file(), timeout=30)) as connection:
        if connection.execute(
            "SELECT 1 FROM sqlite_master WHERE name = 'kombu_message'"
        ).fetchone():
            return
    # Kombu looks for its tables and then creates them, so new processes must take turns.
    with writing() as session, app.connection_for_write() as link:
        session.connection()
        link.default_channel.queue_declare("packwise")
