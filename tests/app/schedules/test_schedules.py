from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from app.database import now, reading
from app.jobs import lifecycle
from app.jobs.models import Job
from app.schedules import firing, saved
from app.schedules.clock import next_time
from app.schedules.saved import ScheduleSpec
from app.work.waiting import see_through
from tests.support.data import finish, load, load_small_chain, run_study


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def in_days(days):
    return now() + timedelta(days)


def nightly(**spec):
    load_small_chain()
    return saved.save(ScheduleSpec(study="ship-packs", cron="30 2 * * *", **spec))


@pytest.mark.parametrize(
    ("cron", "after", "times"),
    [
        # Berlin's clocks go from 02:00 to 03:00 on 29 March 2026, at 01:00 UTC.
        ("30 2 * * *", "03-28 00:00", ["03-28 01:30", "03-29 01:00", "03-30 00:30"]),
        # They go from 03:00 back to 02:00 on 25 October, at 01:00 UTC.
        ("30 2 * * *", "10-24 12:00", ["10-25 00:30", "10-26 01:30"]),
        ("30 2 * * *", "10-25 01:10", ["10-26 01:30"]),
        ("30 * * * *", "10-25 00:00", ["10-25 00:30", "10-25 01:30", "10-25 02:30"]),
    ],
)
def test_a_time_comes_once_across_a_clock_change(cron, after, times):
    moment = utc(f"2026-{after}")
    for expected in times:
        moment = next_time(cron, "Europe/Berlin", moment)
        assert moment == utc(f"2026-{expected}")


def test_many_schedulers_after_long_downtime_fire_once(any_home):
    nightly()
    assert firing.fire_due(now() - timedelta(seconds=5)) == []
    later = in_days(9)
    with ThreadPoolExecutor(6) as pool:
        (run_id,) = [run for fired in pool.map(firing.fire_due, [later] * 6) for run in fired]
    finish(run_id)
    assert firing.fire_due(later) == []


def test_a_schedule_waits_for_its_last_run(any_home):
    nightly()
    (first,) = firing.fire_due(in_days(1))
    assert firing.fire_due(in_days(3)) == []
    lifecycle.cancel(first)
    assert len(firing.fire_due(in_days(3))) == 1


def test_a_scheduled_run_shows_what_changed_since_the_last(any_home, client):
    schedule = nightly()
    first = finish(firing.fire_now(schedule.id).id)
    assert finish(firing.fire_now(schedule.id).id).tables["changes"] == []
    load("skus", "sku,unit_cost,pack\nPAN,9,4\nMILK,,24\nSOAP,0.5,3\n")
    third = finish(firing.fire_now(schedule.id).id)
    assert {
        sku: (row["change"], row["previous_current_pack"], row["current_pack"])
        for sku, row in third.by_sku("changes").items()
    } == {"MILK": ("gone", 24, None), "PAN": ("new", None, 4), "SOAP": ("changed", 2, 3)}
    page = client.get(f"/runs/{third.job.id}").text
    assert ("3 changes" in page, first.job.headline in page) == (True, True)


def test_pruning_keeps_the_newest_runs_the_last_success_and_runs_made_by_hand(any_home):
    schedule = nightly(keep_runs=2)
    by_hand = run_study(skus="PAN").job.id
    done = [finish(firing.fire_now(schedule.id).id).job.id for _ in range(2)]
    cancelled = [lifecycle.cancel(firing.fire_now(schedule.id).id).id for _ in range(3)]
    firing.prune()
    with reading() as session:
        left = set(session.scalars(select(Job.id).filter_by(kind="run")))
    assert left == {by_hand, done[1], *cancelled[1:]}


def test_settings_that_no_longer_work_fail_the_run_with_the_reason(home):
    nightly(settings={"supplier": "Meadow"})
    load("skus", "sku,supplier\nMILK,Other\n")
    run = see_through(*firing.fire_due(in_days(1)))
    assert (run.status, run.faults[0]["field"]) == ("failed", "supplier")
    # The home page shows only the first line, so the cause must be in it.
    assert run.error.startswith('Supplier: no SKU has the supplier "Meadow"')
    assert "The settings no longer fit the data" in run.error


def test_a_schedule_is_made_paused_and_deleted_through_the_api(client):
    load_small_chain()
    spec = {"study": "ship-packs", "cron": "0 2 * * *", "timezone": "Asia/Tokyo"}
    for bad in ({"cron": "0 2 30 2 *"}, {"cron": "* * * * * *"}, {"timezone": "Mars"}):
        refused = client.post("/api/v1/schedules", json=spec | bad)
        assert [fault["field"] for fault in refused.json()["errors"]] == list(bad)
    path = client.post("/api/v1/schedules", json=spec).headers["location"]
    assert client.get(path).json()["next_at"].endswith("T17:00:00Z")
    assert client.patch(path, json={"enabled": False}).json()["next_at"] is None
    assert firing.fire_due(in_days(9)) == []
    run = client.post(f"{path}/run").json()["id"]
    assert client.post(f"{path}/run").status_code == 409
    client.delete(path)
    assert client.get(f"/api/v1/runs/{run}").json()["schedule_id"] is None


def test_a_repeated_request_starts_one_run(any_home, client):
    load_small_chain()

    def start(key, **settings):
        body = {"study": "ship-packs", "settings": settings}
        return client.post("/api/v1/runs", json=body, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(6) as pool:
        assert len({answer.json()["id"] for answer in pool.map(start, ["monday"] * 6)}) == 1
    assert start("monday", seed=2).status_code == 422
    start("tuesday")
    assert client.get("/api/v1/runs").json()["total"] == 2
