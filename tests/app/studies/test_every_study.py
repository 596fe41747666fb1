"""What holds for every study: one answer from every entrance, and pages for each department."""

import json
import shlex
from html import unescape

import pytest

from app.runs import changes, readers, storing
from app.studies.registry import pages_of
from packwise import Retailer
from packwise.studies.registry import STUDIES
from packwise.studies.reorder_points import planning
from tests.support.commands import in_process
from tests.support.data import finish, load, run_study
from tests.support.frames import generated_chain, records, small_settings
from tests.support.servers import connect

each_study = pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)


@pytest.fixture
def frames(any_home, monkeypatch):
    """Tables are cut into many blocks and parts, and read a few rows at a time."""
    monkeypatch.setattr(storing, "_ROWS_A_BLOCK", 4)
    monkeypatch.setattr(readers, "ROWS_AT_ONCE", 5)
    monkeypatch.setattr(changes, "_ROWS_AT_ONCE", 4)
    monkeypatch.setattr(planning, "_SKUS_A_PART", 1)
    frames = generated_chain()
    for name, frame in frames.items():
        load(name, frame.to_csv(index=False))
    return frames


@each_study
def test_a_retailer_and_the_command_give_one_answer(study, frames, client, tmp_path):
    settings = small_settings(study) | {"picking_cost": 0.4}
    (file := tmp_path / "settings.json").write_text(json.dumps(settings))
    printed = json.loads(in_process(f"run {study.name} --json --settings {shlex.quote(str(file))}"))
    result = Retailer(**frames).run(study.name, **settings)
    assert len(next(iter(result.tables.values())))
    assert {name: records(table) for name, table in result.tables.items()} == printed["tables"]
    run = client.get("/api/v1/runs").json()["items"][0]
    for name in ("headline", "summary", "warnings"):
        assert getattr(result, name) == run[name]


def test_rows_about_items_are_sorted_filtered_and_searched_across_parts(frames, client):
    run = run_study("reorder-points")
    rows, path = run.tables["policies"], f"/api/v1/runs/{run.job.id}/tables/policies"
    assert [row["sku"] for row in rows] == sorted(["A1", "A2", "A3", "B1", "B2", "B3"] * 3)
    expected = {
        "sort=-daily_units&offset=2&limit=9": sorted(
            rows, key=lambda row: -(row["daily_units"] or -1)
        )[2:11],
        "store=S2&sort=name": sorted(rows[1::3], key=lambda row: row["name"]),
        "q=sPoNg": rows[12:15],
    }
    assert {query: client.get(f"{path}?{query}").json()["items"] for query in expected} == expected


def test_a_schedules_changes_are_found_across_parts(frames, client):
    schedule = client.post(
        "/api/v1/schedules", json={"study": "reorder-points", "cron": "0 2 * * *"}
    )
    path = f"/api/v1/schedules/{schedule.json()['id']}/run"
    finish(client.post(path).json()["id"])
    load("skus", "sku,pack\nA1,1000\n")
    client.delete("/api/v1/skus?sku=B3")
    found = finish(client.post(path).json()["id"]).tables["changes"]
    assert [(row["sku"], row["change"]) for row in found] == [("A1", "changed")] * 3 + [
        ("B3", "gone")
    ] * 3


@pytest.mark.parametrize("study", [name for name, each in STUDIES.items() if each.shared])
def test_a_department_gets_the_studys_own_pages_for_its_part(study, frames, site):
    run = run_study(
        study,
        **small_settings(STUDIES[study])
        | {"department": None, "skus": list(frames["skus"]["sku"])},
    ).job.id
    own, other = ("Fresh", "Sponge") if study == "fresh" else ("Home", "Cream")
    with connect(site, "planner", [own]) as limited, connect(site) as admin:
        headline = limited.get(f"/api/v1/runs/{run}").json()["headline"]
        assert "wider run" not in headline
        assert headline in unescape(limited.get(f"/runs/{run}").text)
        for view in pages_of(study).views:
            page = limited.get(f"/runs/{run}/{view}")
            assert page.status_code == admin.get(f"/runs/{run}/{view}").status_code
            assert other not in page.text


@pytest.mark.parametrize(
    ("study", "figures"),
    [
        ("transfers", ["units", "lines", "expected_gain", "cost", "net_gain"]),
        ("supplier-packs", ["current_cost", "saving", "limit_cost", "skus_costed"]),
        ("new-products", ["products", "skus_compared"]),
        ("reorder-points", ["items", "items_tested", "orders", "average_stock"]),
        ("two-echelon", ["stock_value", "store_policies", "centre_stock_value"]),
    ],
)
def test_the_departments_parts_add_up_to_the_whole(study, figures, frames, site):
    run, parts = run_study(study, **small_settings(STUDIES[study])), []
    for department in ("Fresh", "Home"):
        with connect(site, "viewer", [department]) as limited:
            parts.append(limited.get(f"/api/v1/runs/{run.job.id}").json()["summary"])
    for name in figures:
        assert sum(part[name] for part in parts) == pytest.approx(run.summary[name])
        assert run.summary[name]
