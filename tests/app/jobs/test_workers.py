"""The whole job through REST, done by real Celery workers."""

from packwise import Retailer
from packwise.studies.registry import STUDIES
from tests.support.data import SALES, SKUS, load, run_study
from tests.support.frames import generated_chain, records, small_settings
from tests.support.servers import connect, ended


def upload(client, table, content, **fields):
    queued = client.post(f"/api/v1/imports/{table}", files={"file": content.encode()}, data=fields)
    assert queued.status_code == 202
    return ended(client, queued.headers["location"])


def test_workers_import_files_and_give_the_same_result_as_a_command(any_home, service):
    with connect(service) as client:
        refused = upload(client, "skus", "sku,pack\nA,many\n")
        assert refused["status"] == "failed"
        assert (refused["faults"][0]["row"], refused["faults"][0]["field"]) == (2, "pack")
        skus = upload(client, "skus", SKUS.replace("sku,", "Code,", 1), map="sku=Code")
        assert skus["summary"]["added"] == 3
        assert upload(client, "sales", SALES, grain="week")["status"] == "done"

        queued = client.post("/api/v1/runs", json={"study": "ship-packs"})
        assert (queued.status_code, queued.json()["status"]) == (202, "queued")
        run = ended(client, queued.headers["location"])
        table = client.get(f"/api/v1/runs/{run['id']}/tables/recommendations").json()

    by_command = run_study()
    assert (run["status"], run["progress"], run["summary"]) == ("done", 1, by_command.summary)
    assert table == {"items": by_command.tables["recommendations"], "total": 2}


def test_workers_give_every_study_the_tables_of_a_retailer(home, service):
    frames = generated_chain()
    for name, frame in frames.items():
        load(name, frame.to_csv(index=False))
    with connect(service) as client:
        for name, study in STUDIES.items():
            asked = {"study": name, "settings": small_settings(study)}
            path = client.post("/api/v1/runs", json=asked).headers["location"]
            result = Retailer(**frames).run(name, **asked["settings"])
            assert ended(client, path)["summary"] == result.summary
            for table, frame in result.tables.items():
                found = client.get(f"{path}/tables/{table}?limit=10000").json()["items"]
                assert found == records(frame)[:10_000], (name, table)
