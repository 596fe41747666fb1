"""What is removed, narrowed, revoked or deleted leaves no way back in."""

import threading
from datetime import timedelta

import pytest
from sqlalchemy import delete

from app.accounts import users
from app.accounts.models import User
from app.base.errors import ConflictError
from app.costs import saved as costs
from app.database import now, writing
from app.jobs.visibility import NAMING_SETTINGS
from app.operations.backup import back_up, restore
from app.schedules import firing
from app.work.waiting import see_through
from packwise.base.errors import PackwiseError
from packwise.studies.registry import STUDIES
from tests.support.commands import in_process
from tests.support.data import export, load, load_small_chain, run_study, steady_sales
from tests.support.departments import load_two_departments
from tests.support.forms import form_of, words
from tests.support.servers import connect

pytestmark = pytest.mark.usefixtures("any_home")
NIGHTLY = {"study": "ship-packs", "cron": "0 2 * * *", "name": "Nightly"}


def email_of(client):
    return words(client.get("/account")).partition("@")[0].split()[-1] + "@example.com"


def test_a_removed_users_page_does_not_reach_the_next_user(client):
    in_process("user add old@example.com --role viewer")
    stale = form_of(client, "/admin/users/2", "Save")
    in_process("user remove old@example.com")
    in_process("user add new@example.com --role viewer")
    assert stale.send(role="admin").status_code == 404
    assert "new@example.com\tviewer" in in_process("user list")


def test_the_only_admin_who_can_sign_in_stays_one(client):
    in_process("user add invited@example.com --role admin")
    with writing() as session:
        users.find(session, 1).password_hash = "chosen"
    assert form_of(client, "/admin/users/1", "Save").send(role="viewer").status_code == 409
    for button in ("Remove", "Reset password"):
        assert form_of(client, "/admin/users/1", button).send().status_code == 409
    with pytest.raises(ConflictError, match="only admin who can sign in"):
        in_process(f"user remove {email_of(client)}")
    in_process("user remove invited@example.com")


def test_code_with_no_actor_sees_and_changes_nothing():
    load_small_chain()
    outcomes = []

    def change_costs():
        with writing() as session:
            costs.change(session, {"picking_cost": 9})

    def forgetful():
        outcomes.append(export("skus").count("\n") + export("sales").count("\n"))
        for act in (change_costs, lambda: load("stores", "store\nS9\n"), run_study):
            try:
                act()
            except PackwiseError:
                outcomes.append("refused")

    (thread := threading.Thread(target=forgetful)).start()
    thread.join()
    assert outcomes == [2, "refused", "refused", "refused"]


@pytest.mark.parametrize(("department", "sees"), [("Home", False), ("Secret department", True)])
def test_a_reused_code_brings_its_past_only_to_the_same_department(client, site, department, sees):
    load_two_departments()
    run = run_study().job.id
    client.post("/api/v1/decisions", json={"sku": "X9", "pack": 6, "note": "Secret note"})
    client.delete("/api/v1/skus?sku=X9")
    load("skus", f"sku,name,department,unit_cost,pack\nX9,New,{department},1,24\n")
    assert client.get("/api/v1/decisions").json()["total"] == sees
    with connect(site, "planner", [department]) as limited:
        paths = [
            f"/api/v1/runs/{run}/tables/recommendations",
            "/api/v1/decisions",
            "/decisions.csv",
        ]
        paths += [f"/runs/{run}/desk?sku=X9", "/decisions/1"]
        assert ["Secret name" in limited.get(path).text for path in paths] == [sees] * len(paths)
        assert ("Ask for" in limited.get("/sku?sku=X9").text) == sees
        assert (limited.patch("/api/v1/decisions/1", json={"pack": 4}).status_code == 200) == sees
        made = limited.post("/api/v1/decisions", json={"sku": "X9", "pack": 8, "status": "agreed"})
        assert (made.json()["id"] == 1, made.json()["run_id"] == run) == (sees, sees)
        load("sales", steady_sales({"X9": 2}, days=70))
        later = limited.get(f"/api/v1/runs/{run_study().job.id}/tables/recommendations?sku=X9")
        assert later.json()["total"] == 1


@pytest.mark.parametrize("loss", ["removed", "narrowed", "demoted", "revoked"])
def test_a_schedule_is_paused_with_its_authors_access_and_an_admin_is_told(client, site, loss):
    load_small_chain()
    with connect(site, "planner") as author:
        if loss == "revoked":
            author.post("/api/v1/schedules", json=NIGHTLY)
        else:
            form_of(author, "/schedules/new", "Save the schedule").send(run_name="Nightly")
    told = {
        "removed": lambda: form_of(client, "/admin/users/2", "Remove").send(),
        "narrowed": lambda: form_of(client, "/admin/users/2", "Save").send(departments="Home"),
        "demoted": lambda: form_of(client, "/admin/users/2", "Save").send(role="viewer"),
        "revoked": lambda: client.post("/admin/tokens/2/revoke"),
    }[loss]()
    assert firing.fire_due(now() + timedelta(2)) == []
    assert 'Paused the schedule "Nightly"' in words(told)
    assert "“Nightly” is paused" in words(client.get("/"))
    assert client.post("/api/v1/schedules/1/run").status_code == 409
    resumed = client.patch("/api/v1/schedules/1", json={"enabled": True}).json()
    assert (resumed["author"], resumed["paused_because"]) == ("token admin", None)
    assert len(firing.fire_due(now() + timedelta(2))) == 1


def test_a_schedule_whose_author_went_before_an_upgrade_does_not_fire(client, site):
    load_small_chain()
    with connect(site, "planner") as author:
        form_of(author, "/schedules/new", "Save the schedule").send()
    with writing() as session:
        session.execute(delete(User).filter_by(id=2))
    assert firing.fire_due(now() + timedelta(2)) == []
    assert client.get("/api/v1/schedules/1").json()["enabled"] is False


def test_a_removed_user_leaves_other_peoples_schedules(client):
    load_small_chain()
    in_process("user add gone@example.com --role viewer")
    client.post(
        "/api/v1/schedules", json=NIGHTLY | {"notify": ["gone@example.com", "b@example.com"]}
    )
    in_process("user remove gone@example.com")
    schedule = client.get("/api/v1/schedules/1").json()
    assert (schedule["notify"], schedule["enabled"]) == (["b@example.com"], True)


def test_a_remembered_mapping_stays_in_its_department(site):
    load_two_departments()

    def upload(client):
        file = {"file": ("a.csv", b"sku,Box\nSOAP,6\n")}
        return form_of(
            client, client.post("/imports", data={"table": "skus"}, files=file), "Check the file"
        )

    with connect(site, "planner", ["Home"]) as home, connect(site, "planner", ["Other"]) as other:
        check = upload(home).send(**{"column-pack": "Box"}).url.path
        see_through(job := int(check.rpartition("/")[2]))
        home.post(f"{check}/confirm")
        see_through(job)
        assert [upload(each).values["column-pack"] for each in (home, other)] == [["Box"], [""]]


def test_a_wider_run_shows_none_of_its_free_text(site):
    load_two_departments()
    settings = {"product": "Secret launch", "basis": "like_item", "reference": "SOAP"}
    run = run_study("new-products", **settings).job.id
    with connect(site, "planner", ["Home"]) as limited:
        for path in (f"/api/v1/runs/{run}", f"/runs/{run}", f"/runs/new?like={run}"):
            assert (limited.get(path).status_code, "Secret" in limited.get(path).text) == (
                200,
                False,
            )


def test_every_setting_in_free_text_is_hidden_or_known_to_name_no_product():
    free = {
        name
        for study in STUDIES.values()
        for name, schema in study.settings.model_json_schema()["properties"].items()
        for each in schema.get("anyOf", [schema])
        if each.get("type") == "string" and not {"enum", "const", "format"} & set(each)
    }
    assert free - set(NAMING_SETTINGS) <= {"delivery_days", "dc_review_days"}


def test_a_restore_keeps_tokens_revoked_and_says_who_is_back(client, tmp_path):
    in_process("user add gone@example.com --role viewer")
    back_up(tmp_path / "backup")
    in_process("token revoke admin")
    in_process("user remove gone@example.com")
    notes = restore(tmp_path / "backup", replace=True)
    assert client.get("/api/v1/skus").status_code == 401
    assert [note.rpartition(": ")[2] for note in notes] == ["admin.", "gone@example.com."]
