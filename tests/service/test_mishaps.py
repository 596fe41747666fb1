"""Long and stopped work, with real processes, does not harm the work of others."""

import signal
import subprocess
import sys
import time

import pytest

from app.database import reading, writing
from app.jobs.models import Job, Part
from tests.service.conftest import generated_sales
from tests.support.data import load
from tests.support.servers import PACKWISE, connect, ended, wait_until

LONG = {"replications": 2000, "years": 20}


def load_two_skus():
    load("skus", "sku,unit_cost,pack\n0,2,12\n1,2,12\n")
    load("sales", generated_sales(2, 200, 12, seed=1))


def parts_at_work():
    with reading() as session:
        return session.query(Part).filter_by(step="compute", status="running").count()


def test_a_long_run_lets_an_import_by_and_frees_its_workers_when_cancelled(installation):
    load_two_skus()
    with connect(installation.serve()) as client:
        run = client.post("/api/v1/runs", json={"study": "two-echelon", "settings": LONG})
        wait_until(lambda: parts_at_work() == 2)
        upload = client.post("/api/v1/imports/skus", files={"file": b"sku,pack\n0,6\n"})
        assert ended(client, upload.headers["location"])["status"] == "done"
        assert parts_at_work() == 2
        client.post(f"{run.headers['location']}/cancel")
        short = client.post("/api/v1/runs", json={"study": "data-checks"})
        assert ended(client, short.headers["location"])["status"] == "done"


def test_a_part_that_never_looks_up_is_ended_with_its_process(installation, monkeypatch, tmp_path):
    (tmp_path / "deaf.py").write_text(
        "import time\nfrom app.work import runner\nfrom worker.pool import main\n"
        "runner._STEPS['compute'] = lambda claim: time.sleep(3600)\nmain()\n"
    )
    load_two_skus()
    with connect(installation.serve("--no-worker")) as client:
        worker = installation.start(PACKWISE[0], "deaf.py")
        run = client.post("/api/v1/runs", json={"study": "data-checks"})
        wait_until(parts_at_work)
        client.post(f"{run.headers['location']}/cancel")
        wait_until(lambda: "no longer wanted" in worker.log.read_text())
        worker.terminate()
        assert worker.wait(60) == 0


def test_small_writes_neither_lose_to_an_earlier_import_nor_hold_it_back(installation):
    with connect(installation.serve()) as client:
        wait_until(lambda: client.get("/healthz").json()["workers"])
        file = {"file": generated_sales(800, 25, 20, seed=2)}
        path = client.post("/api/v1/imports/sales", files=file).headers["location"]
        mended = b"sku,store,date,units,grain\n0,0,2024-01-01,777,week\n"
        second = client.post("/api/v1/imports/sales", files={"file": mended}).headers["location"]
        row = {"sku": "1", "store": "0", "date": "2024-01-01", "units": 888, "grain": "week"}
        assert client.put("/api/v1/sales", json=[row]).status_code == 200
        assert [client.get(each).json()["status"] for each in (path, second)] == ["done", "done"]
        firsts = [client.get(f"/api/v1/sales?sku={sku}&limit=1").json()["items"][0] for sku in "01"]
        assert [each["units"] for each in firsts] == [777, 888]


@pytest.mark.parametrize("any_home", ["sqlite"], indirect=True)
def test_a_long_write_silences_no_heartbeat(installation):
    load_two_skus()
    with connect(installation.serve()) as client:
        run = client.post("/api/v1/runs", json={"study": "two-echelon", "settings": LONG})
        wait_until(lambda: parts_at_work() == 2)
        with writing() as session:
            session.connection()
            time.sleep(8)  # The heartbeat timeout is 5 seconds.
            assert client.get("/healthz").json()["workers"] == 2
        time.sleep(2)
        assert "A worker stopped" not in client.get(f"{run.headers['location']}/log").text
        client.post(f"{run.headers['location']}/cancel")


def test_a_command_that_is_told_to_stop_cancels_its_run(installation):
    load_two_skus()
    settings = [f"--set={name}={value}" for name, value in LONG.items()]
    command = installation.start(*PACKWISE, "run", "two-echelon", *settings)
    wait_until(parts_at_work)
    command.terminate()
    assert command.wait(60) == 1
    with reading() as session:
        assert session.query(Job).filter_by(kind="run").one().status == "cancelled"


def test_a_stop_that_lands_in_a_finalizer_still_stops_a_command():
    program = """
import signal, time, weakref
import app.cli

def command(**options):
    weakref.finalize(set(), signal.raise_signal, signal.SIGTERM)
    for _ in range(600):
        time.sleep(0.1)

app.cli.cli = command
app.cli.main()
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr.split()[-1]) == (-signal.SIGINT, "KeyboardInterrupt")
