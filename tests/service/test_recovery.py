"""Real processes, killed in the middle of their work."""

import sys

import psutil
from sqlalchemy import select

from app.database import reading
from app.jobs import lifecycle
from app.jobs.models import Part
from app.runs.submitting import prepare_run, queue_run
from app.series.models import Batch
from tests.support.data import export, finish, load_small_chain
from tests.support.servers import connect, ended, wait_until

FIVE_PARTS = list(range(410))
CRASHING_WORKER = """
import os
from app.work import runner
from worker.pool import main
runner._STEPS["compute"] = lambda claim: os.kill(os.getpid(), 9)
main()
"""


def job(job_id):
    with reading() as session:
        return lifecycle.find(session, job_id)


def exists(statement):
    with reading() as session:
        return session.scalar(statement) is not None


def start_run(**settings):
    return queue_run(prepare_run("ship-packs", settings)).id


def finished_by_workers(run_id):
    wait_until(lambda: not job(run_id).active, every=0.25)
    return finish(run_id).tables


def test_a_run_survives_each_kind_of_failure_with_the_same_result(installation, wide_range):
    def kill_children():
        for child in installation.worker().children():
            child.kill()

    def kill_worker():
        worker = installation.worker()
        for process in [worker, *worker.children()]:
            process.kill()

    def kill_server():
        worker = installation.worker()
        installation.server.kill()
        wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
        installation.serve()

    def lose_queue():
        # With the worker gone too, no part that is under way can announce the job again.
        kill_worker()
        installation.lose_queue()

    installation.serve()
    undisturbed = finished_by_workers(start_run(skus=FIVE_PARTS))
    for failure in (kill_children, kill_worker, kill_server, installation.lose_queue, lose_queue):
        installation.worker()
        run_id = start_run(skus=FIVE_PARTS)
        computing = select(Part.number).filter_by(job_id=run_id, step="compute", status="running")
        wait_until(lambda computing=computing: exists(computing))
        assert job(run_id).active
        failure()
        assert finished_by_workers(run_id) == undisturbed, failure.__name__

    worker = installation.worker()
    installation.server.terminate()
    assert (installation.server.wait(60), worker.is_running()) == (0, False)


def test_a_part_that_always_crashes_fails_its_run(installation):
    load_small_chain()
    with connect(installation.serve("--no-worker")) as client:
        assert "No worker is alive" in client.get("/status").text
        run_id = start_run()
        assert "No worker is alive" in client.get(f"/runs/{run_id}").text
        installation.start(sys.executable, "-c", CRASHING_WORKER)
        run = ended(client, f"/api/v1/runs/{run_id}")
        assert (run["status"], "stopped 3 times" in run["error"]) == ("failed", True)
        wait_until(lambda: "Everything is running" in client.get("/status").text)


def test_a_killed_import_leaves_the_old_data_whole_and_then_lands(installation, wide_range):
    before = export("sales")
    with connect(installation.serve()) as client:
        worker = installation.worker()
        queued = client.post("/api/v1/imports/sales", files={"file": wide_range(6, 104)})
        wait_until(lambda: exists(select(Batch.id).filter_by(version=None)))
        for process in [worker, *worker.children()]:
            process.kill()
        assert export("sales") == before
        assert ended(client, queued.headers["location"])["status"] == "done"
        assert client.get("/api/v1/sales?limit=0").json()["total"] == 800 * (6 * 104 + 8)
