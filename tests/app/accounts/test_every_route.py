"""Every route of the server, against the anonymous, the wrong role and the wrong department."""

import io
import itertools
import re
import zipfile

import pytest
from sqlalchemy import select

from app.database import reading
from app.database.schema import metadata
from app.negotiation import deciding
from app.negotiation.terms import NewDecision
from app.runs.submitting import prepare_run, queue_run
from app.schedules import saved
from app.schedules.saved import ScheduleSpec
from app.server.application import API_ROUTERS, PAGE_ROUTERS, create_app
from app.studies.registry import pages_of
from app.work.waiting import see_through
from packwise.studies.registry import STUDIES
from tests.support.data import run_study
from tests.support.departments import load_two_departments, quick_settings
from tests.support.routes import routes_of
from tests.support.servers import anonymous, connect

ROUTES = routes_of(create_app())
PUBLIC = {"/healthz", "/sign-in", "/welcome/{secret}", "/docs", "/openapi.json"}
OWN_ACCOUNT = {"/account", "/sign-out"}


def is_public(path):
    return path in PUBLIC or path.startswith("/static")


def filled(path, **values):
    """Return the path with every combination of the values given for its parameters."""
    names = re.findall(r"{(\w+)", path)
    template = re.sub(r":\w+}", "}", path)
    if "run_id" in names:
        values["name"] = values.get("result_table", [1])
    choices = itertools.product(*(values.get(name, [1]) for name in names))
    return [template.format(**dict(zip(names, choice, strict=True))) for choice in choices]


def test_the_walk_finds_the_routes_of_every_router():
    assert len(ROUTES) > sum(len(router.routes) for router in API_ROUTERS + PAGE_ROUTERS)
    assert {("PUT", "/api/v1/skus"), ("GET", "/runs/{run_id}/workbook")} <= set(ROUTES)


def test_the_anonymous_are_refused(any_home, site):
    with anonymous(site) as stranger:
        stranger.headers["Authorization"] = "Bearer pw_guess"
        for method, path in ROUTES:
            answer = stranger.request(method, *filled(path), follow_redirects=False)
            sent_away = answer.headers.get("location", "").startswith("/sign-in")
            refused = answer.status_code == 401 if path.startswith("/api/") else sent_away
            assert refused != is_public(path), (method, path)


@pytest.mark.parametrize("role", ["viewer", "planner"])
def test_the_wrong_role_is_refused(any_home, site, role):
    with connect(site, role) as client:
        for method, path in ROUTES:
            if is_public(path) or path in OWN_ACCOUNT:
                continue
            for_admins = path.startswith(("/admin", "/api/v1/changes"))
            forbidden = for_admins or (role == "viewer" and method != "GET")
            status = client.request(method, *filled(path)).status_code
            assert (status == 403) == forbidden, (method, path)
            assert status < 500, (method, path)


@pytest.fixture
def theirs(any_home, site):
    """Everything about the other department has "secret" in it. Returns values for paths."""
    load_two_departments()
    runs = [run_study().job.id, run_study(supplier="Secret supplier").job.id]
    runs.append(queue_run(prepare_run("ship-packs", {}, "Secret run"), announce=False).id)
    deciding.decide(NewDecision(sku="X9", status="proposed", pack=6, note="Secret note"))
    saved.save(ScheduleSpec(study="ship-packs", cron="0 2 * * *", name="Secret schedule"))
    data = ["skus", "sales", "listings", "stock", "forecasts", "stores"]
    return {
        "run_id": runs,
        "result_table": ["recommendations", "curves", "suppliers"],
        "name": data,
        "table": data,
        "table_name": data,
        "view": list(pages_of("ship-packs").views),
    }


def text_of(response):
    if not response.content.startswith(b"PK"):
        return response.text
    archive = zipfile.ZipFile(io.BytesIO(response.content))
    return " ".join(archive.read(name).decode() for name in archive.namelist())


def test_the_wrong_department_reads_nothing_of_it(theirs, site):
    def leaks(client):
        """Return the routes that show the other department, or a total that includes it."""
        found = set()
        for method, path in ROUTES:
            for url in filled(path, **theirs) if method == "GET" and not is_public(path) else []:
                plain, asked = client.get(url), client.get(url, params={"sku": "X9", "like": 6})
                assert max(plain.status_code, asked.status_code) < 500, url
                shown = text_of(plain) + text_of(asked)
                if "Secret" in shown or re.search(r"\bX9\b", text_of(plain)) or "2 SKUs" in shown:
                    found.add(path)
                    break
        return found

    with connect(site, "planner") as unlimited, connect(site, "planner", ["Home"]) as limited:
        assert len(leaks(unlimited)) > 20
        assert leaks(limited) == set()
        assert limited.get("/api/v1/runs?q=secret").json()["total"] == 0


def everything_stored():
    skipped = ("api_tokens", "passes", "password_attempts", "uploads", "upload_chunks")
    with reading() as session:
        tables = [table for table in metadata.sorted_tables if table.name not in skipped]
        return {table.name: sorted(map(repr, session.execute(select(table)))) for table in tables}


def test_the_wrong_department_changes_nothing_of_it(theirs, site):
    row = {"sku": "X9", "store": "S1"}
    figure = row | {"date": "2024-01-01", "units": 9}
    run = {"study": "ship-packs", "settings": {"skus": ["X9"]}}
    attempts = [
        ("PUT", "/skus", [{"sku": "X9", "department": "Home"}]),
        ("PUT", "/skus", [{"sku": "SOAP", "department": "Secret department"}]),
        ("PUT", "/skus", [{"sku": "NEW"}]),
        ("PUT", "/listings", [row | {"price": 1}]),
        ("PUT", "/listings", [{"sku": "SOAP", "store": "NEW"}]),
        ("PUT", "/stock", [row | {"on_hand": 1}]),
        ("PUT", "/sales", [figure]),
        ("PUT", "/forecasts", [figure]),
        ("PUT", "/stores", [{"store": "S1", "name": "Mine"}]),
        ("PUT", "/dcs", [{"dc": "D"}]),
        ("PUT", "/boxes", [{"box": "B"}]),
        ("PUT", "/lanes", [{"from_store": "S1", "to_store": "S2"}]),
        ("PATCH", "/costs", {"picking_cost": 9}),
        ("PATCH", "/costs/components", {"Secret department": []}),
        ("POST", "/runs", run),
        ("POST", "/schedules", run | {"cron": "0 2 * * *"}),
        ("PUT", "/schedules/1", {"study": "ship-packs", "cron": "0 3 * * *"}),
        ("POST", "/decisions", {"sku": "X9", "status": "agreed", "pack": 6}),
        ("PATCH", "/decisions/1", {"status": "agreed"}),
        ("PATCH", "/schedules/1", {"enabled": False}),
    ]
    form = row | {"study": "ship-packs", "skus": "X9", "name": "Mine", "picking_cost": "9"}
    form |= {"status": "agreed", "pack": "6", "unit_cost": "9", "date": "2024-01-01", "units": "9"}
    with connect(site, "planner", ["Home"]) as limited:
        before = everything_stored()
        for method, path, body in attempts:
            answer = limited.request(method, f"/api/v1{path}", json=body)
            assert answer.status_code in (403, 404, 422), (path, body)
        for method, path in ROUTES:
            if method != "GET" and not is_public(path) and path not in OWN_ACCOUNT:
                for url in filled(path, **theirs):
                    assert limited.request(method, url, params=row, data=form).status_code < 500, (
                        url
                    )
        assert everything_stored() == before

        upload = limited.post("/api/v1/imports/skus", files={"file": b"sku,pack\nX9,1\n"})
        assert "not in your departments: X9" in see_through(upload.json()["id"]).error


def test_a_limited_user_gets_their_own_totals_from_a_wider_run(theirs, site):
    wider = f"/api/v1/runs/{theirs['run_id'][0]}"
    with connect(site, "planner", ["Home"]) as limited:
        own = limited.post("/api/v1/runs", json={"study": "ship-packs"}).headers["location"]
        see_through(int(own.rpartition("/")[2]))
        assert limited.get(own).json()["summary"]["skus_costed"] == 1
        assert limited.get(wider).json()["summary"] == limited.get(own).json()["summary"]
        for table in STUDIES["ship-packs"].tables:
            path = f"/tables/{table.name}"
            assert limited.get(wider + path).json() == limited.get(own + path).json()


@pytest.mark.parametrize("any_home", ["sqlite"], indirect=True)
@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_no_study_shows_another_department_from_a_wider_run(theirs, site, study):
    run = run_study(study.name, **quick_settings(study)).job.id
    paths = [f"/api/v1/runs/{run}", f"/runs/{run}/workbook", f"/runs/new?like={run}"]
    paths += [f"/api/v1/runs/{run}/tables/{table.name}" for table in study.tables]
    paths += [f"/runs/{run}/{view}?sku=SOAP&store=S1" for view in pages_of(study.name).views]
    with connect(site, "viewer", ["Home"]) as limited:
        for path in paths:
            answer = limited.get(path)
            assert answer.status_code < 500, path
            assert not re.search(r"Secret|\bX9\b", text_of(answer)), path
