"""A form or a keyed request takes effect once, however often it is sent."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from app.database import reading
from app.database.schema import metadata
from tests.support.data import load, load_small_chain, run_study, stored
from tests.support.forms import form_of, words

pytestmark = pytest.mark.usefixtures("any_home")
KEY = {"Idempotency-Key": "night-1"}


def rows_in(table):
    with reading() as session:
        return session.scalar(select(func.count()).select_from(metadata.tables[table]))


def together(send, copies=4):
    with ThreadPoolExecutor(copies) as pool:
        return list(pool.map(lambda _: send(), range(copies)))


@pytest.mark.parametrize(
    ("page", "button", "typed", "table", "lands"),
    [
        ("/admin/tokens", "Create token", {"name": "erp"}, "api_tokens", "/admin/tokens"),
        ("/admin/users", "Add user", {"email": "a@example.com"}, "users", "/admin/users"),
        ("/schedules/new", "Save the schedule", {}, "schedules", "/schedules"),
        ("/runs/new", "Start the run", {}, "jobs", "/runs/"),
        ("/data/boxes/edit", "Save", {"box": "B"}, "boxes", "/data/boxes/edit"),
    ],
)
def test_double_clicks_and_a_reload_make_one(client, page, button, typed, table, lands):
    load_small_chain()
    form, before = form_of(client, page, button), rows_in(table)
    answers = [*together(lambda: form.send(**typed)), form.send(**typed)]
    assert rows_in(table) == before + 1
    ((status, path),) = {(each.status_code, each.url.path) for each in answers}
    assert (status, path.rstrip("0123456789")) == (200, lands)
    assert "nothing was done twice" in words(answers[-1])


def test_a_form_that_is_opened_again_or_changed_is_a_new_one(client):
    form = form_of(client, "/admin/tokens", "Create token")
    form.send(name="a"), form.send(name="b")
    form_of(client, "/admin/tokens", "Create token").send(name="a")
    assert rows_in("api_tokens") == 1 + 3


def test_reloading_a_password_link_does_not_end_it(client):
    form_of(client, "/admin/users", "Add user").send(email="a@example.com")
    reset = form_of(client, "/admin/users/2", "Reset password")
    link = words(reset.send()).partition("/welcome/")[2].split()[0]
    reset.send()
    assert client.get(f"/welcome/{link}").status_code == 200


def test_a_retried_decision_does_not_override_a_newer_one(client):
    load_small_chain()
    first = {"sku": "MILK", "status": "agreed", "pack": 6}
    made = client.post("/api/v1/decisions", json=first, headers=KEY)
    client.post("/api/v1/decisions", json=first | {"pack": 8})
    again = client.post("/api/v1/decisions", json=first, headers=KEY)
    assert (again.status_code, again.json()["id"]) == (201, made.json()["id"])
    assert [
        each["pack"] for each in client.get("/api/v1/decisions?status=agreed").json()["items"]
    ] == [8]
    assert (
        client.post("/api/v1/decisions", json=first | {"pack": 4}, headers=KEY).status_code == 422
    )


def test_one_key_serves_each_route_that_makes_something(client):
    load_small_chain()
    requests = {
        "/schedules": (nightly := {"json": {"study": "ship-packs", "cron": "0 2 * * *"}}),
        f"/schedules/{client.post('/api/v1/schedules', **nightly).json()['id']}/run": {},
        "/runs": {"json": {"study": "ship-packs"}},
        "/imports/skus": {"files": {"file": b"sku\nA\n"}},
    }
    for path, body in requests.items():
        answers = together(
            lambda path=path, body=body: client.post(f"/api/v1{path}", headers=KEY, **body)
        )
        assert answers[0].is_success, (path, answers[0].text)
        assert len({(each.status_code, each.text) for each in answers}) == 1, [
            each.text for each in answers
        ]
    assert [rows_in(table) for table in ("schedules", "jobs", "uploads")] == [1 + 1, 2 + 3, 1]
    other = client.post("/api/v1/imports/skus", headers=KEY, files={"file": b"sku\nB\n"})
    assert other.status_code == 422


def test_a_retried_apply_leaves_a_newer_level(client):
    load_small_chain()
    path = f"/api/v1/runs/{run_study('reorder-points').job.id}/apply"
    report = client.post(path, headers=KEY).json()
    load("listings", "sku,store,reorder_point\nMILK,S1,77\n")
    assert client.post(path, headers=KEY).json() == report
    assert stored("listings", "reorder_point")[0] == ("77",)
