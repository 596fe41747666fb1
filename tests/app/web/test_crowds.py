"""The server stays up for everyone else, whatever some of its clients do."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest
from sqlalchemy import text

from app.database import engine, writing
from app.web import admission
from tests.support.data import load, load_small_chain, stored
from tests.support.servers import wait_until

pytestmark = pytest.mark.usefixtures("any_home")


@contextmanager
def requested(client, path):
    """Send a request on a socket of its own, and leave the answer unread."""
    with socket.socket() as link:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        link.settimeout(120)
        link.connect((client.base_url.host, client.base_url.port))
        lines = [
            f"GET {path} HTTP/1.1",
            "Host: localhost",
            f"Authorization: {client.headers['authorization']}",
        ]
        link.sendall("\r\n".join([*lines, "", ""]).encode())
        yield link


def load_long_catalogue():
    load("skus", "sku,name\n" + "".join(f"{code},{'x' * 400}\n" for code in range(40_000)))


def test_a_dropped_download_leaves_no_stale_connection(client):
    load_long_catalogue()
    for pack in range(1, 4):
        with requested(client, "/api/v1/skus?format=csv") as link:
            link.recv(1000)
        wait_until(lambda: engine().pool.checkedout() == 0)
        load("stores", f"store\nS{pack}\n")
        for _ in range(5):
            assert client.put("/api/v1/skus", json=[{"sku": "1", "pack": pack}]).status_code == 200
            assert client.get("/api/v1/skus?sku=1").json()["items"][0]["pack"] == pack


def test_a_download_that_nobody_reads_is_dropped(client, monkeypatch):
    load_long_catalogue()
    monkeypatch.setattr(admission, "STALLED_SECONDS", 0.5)
    with requested(client, "/api/v1/skus?format=csv") as link:
        link.recv(1000)
        assert wait_until(lambda: engine().pool.checkedout() == 0)


def test_hundreds_of_requests_at_once_are_all_answered(client):
    load_small_chain()
    with ExitStack() as crowd:
        links = [crowd.enter_context(requested(client, "/api/v1/skus")) for _ in range(300)]
        assert {link.recv(12) for link in links} == {b"HTTP/1.1 200"}


def test_writes_that_come_together_are_all_stored(client):
    def put(code):
        row = {"sku": f"{code:02}", "store": "S1", "date": "2024-01-01", "units": 1}
        return client.put("/api/v1/sales", json=[row]).status_code

    with ThreadPoolExecutor(40) as pool:
        assert set(pool.map(put, range(40))) == {200}
    assert len(stored("sales", "sku")) == 40


def test_past_the_limit_it_refuses_at_once_and_stays_healthy(client, monkeypatch):
    monkeypatch.setattr(admission, "MOST_REQUESTS", 0)
    for path in ("/api/v1/skus", "/data/skus"):
        refused = client.get(path)
        assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
    assert client.get("/healthz").status_code == 200


def test_reads_go_on_while_a_long_write_holds_the_database(client):
    with writing() as session:
        session.connection()
        assert client.get("/api/v1/skus", timeout=30).status_code == 200


@pytest.mark.parametrize("any_home", ["postgres"], indirect=True)
def test_health_says_so_when_the_database_is_frozen(client):
    with writing() as session:
        session.execute(text("LOCK TABLE jobs, heartbeats"))
        threads = threading.active_count()
        with ThreadPoolExecutor(3) as pool:
            answers = list(pool.map(lambda _: client.get("/healthz", timeout=30), range(3)))
        assert {(each.status_code, each.json()["status"]) for each in answers} == {
            (503, "no database")
        }
        assert threading.active_count() <= threads + 1
    wait_until(lambda: client.get("/healthz").status_code == 200)
