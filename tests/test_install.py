"""The built wheel runs the demo from outside the checkout."""

import subprocess
import sys
import zipfile
from contextlib import suppress

from hatchling.builders.wheel import WheelBuilder

from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES
from tests.support.needs import ROOT
from tests.support.servers import announced_url, anonymous, connect, ended, running


def share_compiled_kernels(site):
    """Spare a second compilation. Numba takes a cached kernel only if its source is the same."""
    for package in (site / "packwise").glob("*/"):
        cache = ROOT / "packwise" / package.name / "__pycache__"
        cache.mkdir(exist_ok=True)
        with suppress(OSError):  # Windows lets few users make links.
            (package / "__pycache__").symlink_to(cache)


def test_the_wheel_serves_a_finished_demo_and_its_worker_runs_another(home, tmp_path, monkeypatch):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    share_compiled_kernels(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    # The demo must never write to a real installation's database.
    monkeypatch.setenv("PACKWISE_DATABASE_URL", f"sqlite:///{tmp_path / 'real.db'}")
    where = [sys.executable, "-c", "from app.base.resources import TEMPLATES; print(TEMPLATES)"]
    assert str(tmp_path) in subprocess.check_output(where, cwd=tmp_path, text=True)

    log = tmp_path / "demo.log"
    with running([sys.executable, "-m", "app", "demo", "--port", "0"], log, cwd=tmp_path) as demo:
        link = announced_url(demo, log)
        url = "/".join(link.split("/")[:3])
        with anonymous(url) as visitor:
            assert "Change the pack of" in visitor.get(link).text
        monkeypatch.setenv("PACKWISE_HOME", str(home / "demo"))
        monkeypatch.delenv("PACKWISE_DATABASE_URL")
        with connect(url) as client:
            assert client.get("/static/style.css").status_code == 200
            assert all(client.get(f"/api/v1/{name}?limit=1").json()["total"] for name in TABLES)
            runs = client.get("/api/v1/runs?status=done").json()["items"]
            assert {run["study"] for run in runs} == set(STUDIES)
            assert all(client.get(f"/runs/{run['id']}").status_code == 200 for run in runs)
            request = {"study": "ship-packs", "settings": {"category": "Wine"}}
            queued = client.post("/api/v1/runs", json=request)
            assert ended(client, queued.headers["location"])["status"] == "done"
    assert demo.returncode == 0
    assert [path.name for path in home.iterdir()] == ["demo"]
    assert not (tmp_path / "real.db").exists()
