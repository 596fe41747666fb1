from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import func, select, update

from app.base.errors import ConflictError
from app.database import now, reading, writing
from app.jobs import lifecycle, sweeper
from app.jobs.claims import ClaimLostError, claim_part
from app.jobs.models import Part, PartTable, RunSku
from app.runs import steps
from app.runs.models import ResultBlock, ResultIndex
from app.runs.submitting import prepare_run, queue_run
from app.series.models import Block
from app.work import runner
from app.work.waiting import see_through
from packwise import __version__
from packwise.studies.registry import STUDIES
from packwise.studies.ship_packs import inputs
from tests.support.commands import in_process
from tests.support.data import finish, load, load_small_chain, run_study, steady_sales


@pytest.fixture
def planned(any_home, monkeypatch):
    """The id of a run that is split into three parts, none of them started."""
    monkeypatch.setattr(inputs, "_SKUS_A_PART", 1)
    load_small_chain()
    run_id = queue_run(prepare_run("ship-packs", {})).id
    runner.advance(run_id)
    return run_id


def job(job_id):
    with reading() as session:
        return lifecycle.find(session, job_id)


def rows_in(*models):
    with reading() as session:
        return sum(session.scalar(select(func.count()).select_from(each)) for each in models)


def stop_heartbeats():
    with writing() as session:
        session.execute(update(Part).values(heartbeat_at=now() - timedelta(hours=1)))
    sweeper.sweep()


def test_progress_rises_part_by_part_and_nothing_is_left_over(planned):
    seen = [job(planned).progress]
    see_through(planned, lambda run: seen.append(run.progress))
    assert seen == pytest.approx([0.2, 0.4, 0.6, 0.8, 1])
    assert rows_in(Part, PartTable) == 0
    assert runner.advance(planned) is False


def test_a_run_sees_nothing_that_is_imported_after_it_starts(planned):
    undisturbed = run_study()
    load("sales", steady_sales({"SOAP": 50}))
    load("skus", "sku,pack\nSOAP,9\n")
    assert finish(planned).tables == undisturbed.tables
    assert run_study().tables != undisturbed.tables


def test_a_silent_workers_part_is_done_again_and_its_late_result_refused(planned):
    silent = claim_part(planned)
    stop_heartbeats()
    rival = claim_part(planned)
    assert rival.number == silent.number
    with pytest.raises(ClaimLostError):
        steps.compute(silent)
    steps.compute(rival)
    assert finish(planned).tables == run_study().tables


def test_parts_start_during_planning_and_a_second_try_discards_them(any_home, monkeypatch):
    study, under_way = STUDIES["ship-packs"], []

    def plan_and_die(session, run):
        yield from study.plan(session, run)
        runner.advance(run_id)
        under_way.append(claim_part(run_id))
        raise SystemExit

    monkeypatch.setattr(inputs, "_SKUS_A_PART", 1)
    load_small_chain()
    run_id = queue_run(prepare_run("ship-packs", {})).id
    with monkeypatch.context() as patch:
        patch.setitem(STUDIES, "ship-packs", replace(study, plan=plan_and_die))
        with pytest.raises(SystemExit):
            runner.advance(run_id)
    assert (rows_in(ResultBlock) > 0, job(run_id).progress) == (True, 0)

    load("skus", "sku,pack\nMILK,9\n")
    stop_heartbeats()
    runner.advance(run_id)
    claim_part(run_id), claim_part(run_id)
    with pytest.raises(ClaimLostError):
        runner._perform(under_way[0])
    stop_heartbeats()
    assert finish(run_id).tables == run_study().tables


def test_a_part_that_keeps_stopping_its_worker_fails_the_run(planned):
    for _ in range(3):
        claim_part(planned)
        stop_heartbeats()
    assert job(planned).status == "failed"
    assert "stopped 3 times" in job(planned).error


def test_cancelling_stops_a_part_that_is_under_way(planned):
    claim = claim_part(planned)
    lifecycle.cancel(planned)
    with pytest.raises(ClaimLostError):
        runner._perform(claim)
    assert (job(planned).status, runner.advance(planned)) == ("cancelled", False)


def test_a_finished_run_cannot_be_cancelled_but_can_be_deleted_whole(planned):
    finish(planned)
    with pytest.raises(ConflictError):
        lifecycle.cancel(planned)
    lifecycle.remove(planned, "run")
    assert rows_in(ResultIndex, ResultBlock, RunSku) == 0


def test_a_result_that_is_no_number_fails_the_run(planned, monkeypatch):
    study = STUDIES["ship-packs"]

    def faulty(part, run):
        tables = study.compute(part, run)
        return tables | {"curves": tables["curves"].assign(total=np.inf)}

    monkeypatch.setitem(STUDIES, "ship-packs", replace(study, compute=faulty))
    assert "curves.total holds a value that is no number" in see_through(planned).error


def test_a_signal_inside_a_kernel_stops_the_command_and_is_no_failure(planned, monkeypatch):
    def interrupted(part, run):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setitem(STUDIES, "ship-packs", replace(STUDIES["ship-packs"], compute=interrupted))
    with pytest.raises(KeyboardInterrupt):
        see_through(planned)
    assert lifecycle.cancel(planned).status == "cancelled"


def set_version(job_id, version):
    with writing() as session:
        lifecycle.find(session, job_id).product_version = version


def test_a_newer_releases_job_is_left_for_its_own_workers(planned):
    set_version(planned, "99.0.0")
    assert runner.advance(planned) is False


def test_an_older_releases_job_starts_afresh_and_records_who_did_it(planned):
    runner.advance(planned)
    set_version(planned, "0.0.10")
    assert claim_part(planned).step == "plan"
    stop_heartbeats()
    finished = finish(planned)
    assert (finished.job.product_version, finished.tables) == (__version__, run_study().tables)


def test_the_run_of_a_killed_command_fails_and_lets_old_blocks_go(planned, tmp_path):
    before = rows_in(Block)
    load("sales", steady_sales({"SOAP": 50}))
    assert rows_in(Block) > before
    stop_heartbeats()
    (tmp_path / "file").write_text(steady_sales({"SOAP": 40}))
    in_process(f"import sales {tmp_path / 'file'}")
    assert (job(planned).status, rows_in(Block)) == ("failed", before)
