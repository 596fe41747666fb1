"""What any release stored opens whole in this one."""

import json
import lzma

import pytest

from app.operations.backup import restore
from packwise import __version__
from tests.releases.stored import FOLDER
from tests.support.data import finish, run_study
from tests.support.servers import anonymous, connect

RELEASES = sorted(path.name.removesuffix(".db.xz") for path in FOLDER.glob("*.db.xz"))


def unpacked(name):
    return lzma.decompress((FOLDER / f"{name}.xz").read_bytes())


def without_additions(now, then):
    """A later release may add fields to an answer."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: without_additions(now[name], then[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


def test_this_release_has_left_its_sample():
    assert __version__ in RELEASES, "Run python -m tests.releases.stored"


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_data_reads_as_it_did(release, any_home, site, tmp_path, request):
    """On SQLite the old file is the database itself; on PostgreSQL it is restored."""
    kept, in_place = json.loads(unpacked(f"{release}.json")), "sqlite" in request.node.name
    any_home.mkdir(exist_ok=True)
    file = any_home / "packwise.db" if in_place else tmp_path / "backup"
    file.write_bytes(unpacked(f"{release}.db"))
    if not in_place:
        restore(file, replace=False)
        del kept["answers"]["/api/v1/changes?limit=10000"]

    with anonymous(site) as erp:
        erp.headers["Authorization"] = kept["authorization"]
        for path, then in kept["answers"].items():
            assert without_additions(erp.get(path).json(), then) == then, path
    with connect(site) as buyer:
        for run in kept["answers"]["/api/v1/runs?limit=10000"]["items"]:
            assert buyer.get(f"/runs/{run['id']}").status_code == 200, run["study"]
        (schedule,) = kept["answers"]["/api/v1/schedules?limit=10000"]["items"]
        fired = buyer.post(f"/api/v1/schedules/{schedule['id']}/run").json()["id"]
        assert set(finish(fired).by_sku("recommendations")) == {"001", "SOAP"}
    with connect(site, "viewer", ["Home"]) as limited:
        seen = limited.get("/api/v1/runs").json()["items"]
        assert {"reorder-points", "transfers", "two-echelon"} <= {run["study"] for run in seen}
        for run in seen:
            page = limited.get(f"/runs/{run['id']}")
            assert (page.status_code, "Lettuce" in page.text) == (200, False), run["study"]
    assert set(run_study().by_sku("recommendations")) == {"001", "SOAP"}
