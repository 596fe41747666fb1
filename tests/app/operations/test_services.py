"""The database, the broker and their URLs, as IT departments really set them up."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from sqlalchemy import make_url

from app.base.config import config
from app.database import engine
from app.jobs import broker
from app.operations.logs import start_logging
from packwise.base.errors import PackwiseError
from tests.support.data import load, load_small_chain, run_study
from tests.support.homes import forget_installation, postgres_database
from tests.support.needs import need
from tests.support.servers import connect, free_port, running, wait_until

STARTS = {"SMTP": "smtps://me:", "BROKER": "redis://:", "DATABASE": "postgresql://me:"}


@pytest.mark.parametrize(
    ("name", "password"),
    [
        (name, each)
        for name in ("SMTP", "BROKER")
        for each in ("hunter/2x", "12#hunter", "[hunter]", "12?hunter", "1/hunter")
    ]
    + [("BROKER", "a;hunter"), ("DATABASE", "a@hunter"), ("DATABASE", "a@b/hunter")],
)
def test_a_malformed_url_is_refused_at_the_start_and_not_repeated(
    home, monkeypatch, name, password
):
    monkeypatch.setenv(
        f"PACKWISE_{name}_URL", f"{STARTS[name]}{password}@127.0.0.1:{free_port()}/0"
    )
    with pytest.raises(PackwiseError, match=f"PACKWISE_{name}_URL.*%2F") as refusal:
        config()
    assert "hunter" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("SMTP", "smtp+starttls://me@example.com:a%2Fb@mail.example.com"),
        ("SMTP", "smtp://[::1]:25"),
        ("BROKER", "redis://:a@b@redis.example.com"),
        ("BROKER", "redis://one.example.com/0;redis://two.example.com/0"),
        ("BROKER", "rediss://redis.example.com:6380/1?ssl_cert_reqs=none"),
        ("DATABASE", "postgres://me@server:a/b#c@db.example.com/name?sslmode=require"),
        ("DATABASE", "postgresql://me:pw@db.example.com/name?password=a@b"),
        ("DATABASE", "postgresql:///name?host=/run/postgresql"),
    ],
)
def test_urls_that_worked_are_still_taken(home, monkeypatch, name, url):
    monkeypatch.setenv(f"PACKWISE_{name}_URL", url)
    assert getattr(config(), f"{name.lower()}_url") == url


def test_a_database_that_is_down_is_named_without_its_password(home, monkeypatch):
    url = f"postgresql://me:hunter1@127.0.0.1:{free_port()}/stock?password=hunter2"
    monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
    with pytest.raises(PackwiseError, match="Cannot open the database stock") as refusal:
        engine()
    assert "hunter" not in str(refusal.value)


def test_no_librarys_log_line_holds_a_password(home, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    start_logging()
    logging.getLogger("kombu").error("No way to redis://:hunter@host/0?password=hunter&x=1 now")
    assert capsys.readouterr().err.endswith("redis://:***@host/0?password=***&x=1 now\n")


def test_celerys_own_variable_does_not_choose_the_broker(home, monkeypatch, redis_url):
    monkeypatch.setenv("CELERY_BROKER_URL", redis_url)
    assert broker.celery_app().connection_for_write().as_uri().startswith("sqla+sqlite")


@pytest.mark.parametrize(
    ("address", "reached"),
    [
        ("localhost:{port}/0", False),
        ("localhost:{port}/0?ssl_ca_certs={authority}", True),
        ("127.0.0.1:{port}/0?ssl_ca_certs={authority}", False),
        ("localhost:{port}/0?ssl_cert_reqs=none", True),
    ],
)
def test_redis_over_tls_must_show_a_trusted_certificate_for_its_name(
    home, tmp_path, monkeypatch, address, reached
):
    port, key, certificate = free_port(), tmp_path / "key", tmp_path / "certificate"
    make = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost "
        "-addext subjectAltName=DNS:localhost"
    )
    openssl = need(shutil.which("openssl"), "openssl")
    subprocess.run([openssl, *make.split(), "-keyout", key, "-out", certificate], check=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
    options += ["--tls-key-file", key, "--tls-cert-file", certificate, "--save", ""]
    url = "rediss://" + address.format(port=port, authority=certificate)
    monkeypatch.setenv("PACKWISE_BROKER_URL", url)
    program, log = need(shutil.which("redis-server"), "redis-server"), tmp_path / "redis.log"
    with running([program, *options], log, cwd=tmp_path):
        wait_until(lambda: "Ready to accept" in log.read_text())
        fault = broker.fault()
    assert (fault == "") if reached else ("certificate" in fault)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_cannot_hold_every_name_is_refused(home, monkeypatch, encoding):
    with postgres_database(options=f"ENCODING '{encoding}' LOCALE 'C'") as url:
        monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
        with pytest.raises(PackwiseError, match=f"encoding {encoding}, and Packwise needs UTF8"):
            engine()


def test_a_search_ignores_case_in_the_c_locale(home, site, monkeypatch):
    with postgres_database(options="ENCODING 'UTF8' LOCALE 'C'") as url:
        monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
        load("skus", "sku,name\nA,Éclair\nB,Straße\nC,СЫР\n")
        with connect(site) as client:
            for word in ("éclair", "ÉCLAIR", "Éclair", "straße", "сыр"):
                assert client.get("/api/v1/skus", params={"q": word}).json()["total"] == 1, word
        forget_installation()


@pytest.mark.parametrize("any_home", ["postgres"], indirect=True)
def test_it_works_behind_pgbouncer_in_transaction_mode(any_home, tmp_path, monkeypatch):
    program = need(shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin"), "pgbouncer")
    url, port = make_url(os.environ["PACKWISE_DATABASE_URL"]), free_port()
    password = f"password={url.password}" if url.password else ""
    with tempfile.NamedTemporaryFile("w") as settings:
        Path(settings.name).write_text(
            f"[databases]\n* = host={url.host} port={url.port or 5432} user={url.username} "
            f"{password}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        Path(settings.name).chmod(0o644)
        as_nobody = ["--user", "nobody"] * (os.geteuid() == 0)
        with running([program, *as_nobody, settings.name], log := tmp_path / "pgbouncer.log"):
            wait_until(lambda: "process up" in log.read_text())
            pooled = url.set(host="127.0.0.1", port=port).render_as_string(hide_password=False)
            monkeypatch.setenv("PACKWISE_DATABASE_URL", pooled)
            load_small_chain()
            assert [run_study().summary["skus_costed"] for _ in range(3)] == [2, 2, 2]
            forget_installation()


def test_the_kernels_run_with_nowhere_to_cache_them():
    """Numba is told to look only where a notebook's cells are cached, and so finds no place."""
    script = (
        "import numpy, packwise.ship_packs; from packwise.demand import spread_weeks; "
        "print(spread_weeks(numpy.array([9.0]), numpy.random.default_rng(1)).sum())"
    )
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    assert subprocess.check_output([sys.executable, "-c", script], env=nowhere) == b"9.0\n"
