"""Empty installations: `home` on SQLite, and `any_home` on SQLite and then on PostgreSQL."""

import os
import uuid
from contextlib import contextmanager

import psycopg
import pytest
from sqlalchemy import make_url

from app.config import config
from app.database import engine
from app.jobs.broker import celery_app
from tests.support.needs import need


def forget_installation():
    """Make this process read the environment again."""
    if engine.cache_info().currsize:
        engine().dispose()
    if celery_app.cache_info().currsize:
        celery_app().close()
    for cached in (config, engine, celery_app):
        cached.cache_clear()


@contextmanager
def postgres_database():
    """Create a database on the test server, yield its URL, and drop it."""
    server = need(os.environ.get("TEST_POSTGRES_URL"), "TEST_POSTGRES_URL")
    name = f"packwise_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PACKWISE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PACKWISE_HOME", str(tmp_path / "home"))
    forget_installation()
    yield tmp_path / "home"
    forget_installation()


@pytest.fixture(params=["sqlite", "postgres"])
def any_home(request, home, monkeypatch):
    if request.param == "sqlite":
        yield home
        return
    with postgres_database() as url:
        monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
        yield home
        forget_installation()
