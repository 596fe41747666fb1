"""Many users on one installation."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime

from app.database import now
from tests.support.servers import connect, ended, wait_until

PAGES = ("/", "/data/skus", "/data/sales", "/runs", "/status")


def start(client, **settings):
    queued = client.post("/api/v1/runs", json={"study": "ship-packs", "settings": settings})
    return queued.raise_for_status().headers["location"]


def work(number, client):
    """Edit, submit and browse. Returns when the edit was sent, the statuses, and the run."""
    began = now()
    edit = client.put("/api/v1/skus", json=[{"sku": str(number), "name": "Edited"}])
    run = start(client, skus=[str(number)])
    return began, {answer.status_code for answer in [edit, *map(client.get, PAGES)]}, run


def test_small_runs_and_twenty_clients_are_served_during_large_jobs(installation, wide_range):
    url = installation.serve()
    with ExitStack() as opened:
        client, *others = (opened.enter_context(connect(url, "planner")) for _ in range(21))
        large = start(client)
        wait_until(lambda: client.get(large).json()["progress"] > 0)
        small = start(client, skus=["1"])
        assert ended(client, small)["finished_at"] < ended(client, large)["finished_at"]

        upload = client.post("/api/v1/imports/sales", files={"file": wide_range(16, 104)})
        loading = upload.headers["location"]
        wait_until(lambda: client.get(loading).json()["status"] != "queued")
        with ThreadPoolExecutor(20) as pool:
            began, statuses, runs = zip(*pool.map(work, range(20), others), strict=True)
        assert statuses == ({200},) * 20
        assert {ended(client, path)["status"] for path in [loading, *runs]} == {"done"}
        assert max(began) < datetime.fromisoformat(client.get(loading).json()["finished_at"])
    log = installation.server.log.read_text()
    assert ("locked" in log, "Traceback" in log) == (False, False), log
