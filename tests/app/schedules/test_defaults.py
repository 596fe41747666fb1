"""`defaults=0.1.0` in forms, reruns and schedules."""

import lzma

from app.database import writing
from app.jobs.models import Job
from app.runs.submitting import is_what_if
from tests.releases.stored import FOLDER
from tests.support.data import load_small_chain, run_study
from tests.support.forms import form_of
from tests.support.servers import connect

OLD = {"defaults": "0.1.0", "timing": "next_morning", "delivery_days": "7"}
NEW = {"defaults": None, "timing": "store", "delivery_days": "Mon Wed Fri"}


def methods(resource):
    return {name: resource["settings"][name] for name in OLD}


def started(client, page, **changes):
    answer = form_of(client, page, "Start the run").send(**changes)
    return client.get(f"/api/v1{answer.url.path}").json()


def test_the_upgrade_gives_it_to_saved_schedules(home, site):
    home.mkdir(exist_ok=True)
    (home / "packwise.db").write_bytes(lzma.decompress((FOLDER / "0.1.0.db.xz").read_bytes()))
    with connect(site) as client:
        (schedule,) = client.get("/api/v1/schedules").json()["items"]
        assert schedule["settings"]["defaults"] == "0.1.0"
        assert "keeps the methods of release 0.1.0" in client.get("/schedules").text


def test_a_schedule_keeps_it_until_someone_moves_it_on(client):
    load_small_chain()
    spec = {"study": "reorder-points", "cron": "0 2 * * *", "settings": {"defaults": "0.1.0"}}
    path = client.post("/api/v1/schedules", json=spec).headers["location"]
    assert methods(client.patch(path, json={"settings": {"weeks": 30}}).json()) == OLD
    client.post(f"{path.removeprefix('/api/v1')}/move-on")
    moved = client.get(path).json()
    assert (methods(moved), moved["settings"]["weeks"]) == (NEW, 30)


def test_running_an_old_run_again_keeps_its_methods_and_offers_todays(client):
    load_small_chain()
    run = run_study("reorder-points", defaults="0.1.0").job
    assert not is_what_if(run)
    with writing() as session:
        newer = ("defaults", "timing", "obey_applied_levels")
        old = {name: value for name, value in run.settings.items() if name not in newer}
        session.get(Job, run.id).settings = old
    again = f"/runs/new?like={run.id}"
    assert f"{again}&amp;defaults=" in client.get(f"/runs/{run.id}").text
    assert methods(started(client, again)) == OLD
    assert methods(started(client, f"{again}&defaults=")) == NEW
    assert methods(started(client, again, defaults="")) == NEW


def test_choosing_it_in_a_new_form_switches_what_was_left_as_it_was(client):
    load_small_chain()
    page = "/runs/new?study=reorder-points"
    assert methods(started(client, page)) == NEW
    assert methods(started(client, page, defaults="0.1.0")) == OLD
    typed = started(client, page, defaults="0.1.0", delivery_days="Tue")
    assert methods(typed) == OLD | {"delivery_days": "Tue"}
