"""Empty installations: `home` on SQLite, and `any_home` on SQLite and then on PostgreSQL.

Migrating takes longer than most tests, so a test's database starts as a copy of a migrated one.
Real commands and services still get a bare one, and migrate it themselves.
"""

import os
import shutil
import uuid
from contextlib import contextmanager

import psycopg
import pytest
from sqlalchemy import URL, make_url

from app.base.config import config
from app.database import connection, engine
from app.database.connection import connect
from app.database.migrate import migrate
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


# Dropping a database needs a checkpoint, which fails while any test has filled a tablespace.
CHECKPOINT_LOCK = 1


@contextmanager
def postgres_database(template="template0", options="ENCODING 'UTF8'"):
    """Create a database on the test server, yield its URL, and drop it."""
    server = need(os.environ.get("TEST_POSTGRES_URL"), "TEST_POSTGRES_URL")
    name = f"packwise_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template} {options}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"SELECT pg_advisory_lock_shared({CHECKPOINT_LOCK})")
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def _migrated(url):
    database = connect(url)
    migrate(database)
    database.dispose()
    return url.database


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return _migrated(URL.create("sqlite", database=str(tmp_path_factory.mktemp("db") / "empty")))


@pytest.fixture(scope="session")
def postgres_template():
    with postgres_database() as url:
        yield _migrated(make_url(url).set(drivername="postgresql+psycopg"))


@pytest.fixture
def home(tmp_path, monkeypatch, sqlite_template):
    def connect_to_a_copy(url, **options):
        file = tmp_path / "home" / "packwise.db"
        if url.database == str(file) and not file.exists():
            shutil.copyfile(sqlite_template, file)
        return connect(url, **options)

    monkeypatch.setattr(connection, "connect", connect_to_a_copy)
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
    bare = {"service", "installation"} & set(request.fixturenames)
    template = "template0" if bare else request.getfixturevalue("postgres_template")
    with postgres_database(template) as url:
        monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
        yield home
        forget_installation()
