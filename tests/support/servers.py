"""Live servers: `client` for one in this process, `service` for `packwise serve` with a worker."""

import itertools
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import httpx
import pytest
import uvicorn

from app.accounts import sessions, tokens, users
from app.accounts.grants import NewToken, NewUser
from app.base.actor import COMMAND_LINE, acting_as
from app.database import writing
from app.server.application import create_app
from app.server.serving import listening
from app.web.gate import SESSION_COOKIE
from tests.support.needs import need

PACKWISE = [sys.executable, "-m", "app"]
_CERTIFICATES = httpx.create_ssl_context()  # Each client would take 0.2 s to load its own.
# Stored releases hold the accounts with the first few numbers.
_numbers = itertools.count(100)


def wait_until(condition, seconds=120, every=0.05):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(every)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def ended(client, path):
    """Wait for the job at an API path to end, and return it. Asking often would slow the job."""
    wait_until(lambda: client.get(path).json()["status"] not in ("queued", "running"), every=0.25)
    return client.get(path).json()


@acting_as(COMMAND_LINE)
def credentials(role="admin", departments=()):
    """Add a user and a token to the test's home. Returns the session's secret and the token."""
    grant = {"role": role, "departments": list(departments)}
    with writing() as session:
        user = users.add(session, NewUser(email=f"{role}{next(_numbers)}@example.com", **grant))
        token = tokens.create(session, NewToken(name=role, **grant))
        return sessions.issue(session, "session", user.id), token


def anonymous(url):
    return httpx.Client(
        base_url=url, timeout=120, follow_redirects=True, trust_env=False, verify=_CERTIFICATES
    )


def connect(url, role="admin", departments=()):
    """Return a client that is signed in to the pages, and has a token for the API."""
    secret, token = credentials(role, departments)
    client = anonymous(url)
    client.cookies.set(SESSION_COOKIE, secret)
    client.headers["Authorization"] = f"Bearer {token}"
    client.headers["X-CSRF-Token"] = sessions.actor_of_session(secret).csrf_token
    return client


@contextmanager
def running(command, log, **options):
    """Run a process with its output in the file `log`, and stop it on leaving."""
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


def announced_url(process, log):
    """Wait for a server to print its address."""

    def printed():
        assert process.poll() is None, log.read_text()
        return re.search(r"http://127\.0\.0\.1:\d+\S*", log.read_text())

    return wait_until(printed, 600)[0]


@pytest.fixture(scope="session")
def site():
    """The URL of a server in this process. It has no worker, and serves the test's own home."""
    with running_site() as url:
        yield url


@contextmanager
def running_site():
    server = uvicorn.Server(uvicorn.Config(create_app(), log_level="warning"))
    with listening("127.0.0.1", 0) as (listener, url):
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def client(home, site, request):
    # The database must be chosen before the first request.
    if "any_home" in request.fixturenames:
        request.getfixturevalue("any_home")
    with connect(site) as connected:
        yield connected


@pytest.fixture
def redis_url(tmp_path):
    """Start a Redis server of the test's own."""
    program = need(shutil.which("redis-server"), "redis-server")
    port = free_port()
    command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    log = tmp_path / "redis.log"
    with running(command, log, cwd=tmp_path):
        wait_until(lambda: "Ready to accept" in log.read_text())
        yield f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def service(home, tmp_path, monkeypatch, request):
    """Start `packwise serve` and yield its URL. On PostgreSQL, the broker is Redis."""
    if "any_home" in request.fixturenames:
        request.getfixturevalue("any_home")
        if request.node.callspec.params["any_home"] == "postgres":
            monkeypatch.setenv("PACKWISE_BROKER_URL", request.getfixturevalue("redis_url"))
    monkeypatch.setenv("PACKWISE_WORKER_PROCESSES", "2")
    log = tmp_path / "serve.log"
    with running([*PACKWISE, "serve", "--port", "0"], log) as process:
        yield announced_url(process, log)
    assert "Traceback" not in log.read_text(), log.read_text()
