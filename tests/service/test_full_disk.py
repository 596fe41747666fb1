"""On a small, full disk, whatever writes says so, harms nothing, and works once there is room."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest

from app.operations.backup import back_up, restore
from tests.support.data import SALES, export, load, load_small_chain, run_study
from tests.support.forms import form_of
from tests.support.homes import CHECKPOINT_LOCK, forget_installation, postgres_database
from tests.support.needs import need
from tests.support.servers import PACKWISE, announced_url, connect, ended, running, wait_until


@pytest.fixture
def disk():
    folder = Path(tempfile.mkdtemp())  # PostgreSQL could not enter the tests' own folder.
    mount = ["mount", "-t", "tmpfs", "-o", "size=48m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        folder.rmdir()
        pytest.skip("needs the right to mount a small disk")
    yield folder
    forget_installation()
    subprocess.run(["umount", "--lazy", folder], check=True)
    folder.rmdir()


@pytest.fixture
def small_home(home, disk, monkeypatch):
    monkeypatch.setenv("PACKWISE_HOME", str(disk / "home"))
    load_small_chain()
    return run_study("reorder-points").job.id


@contextmanager
def full(disk, spare=0):
    with (filler := disk / "filler").open("wb", buffering=0) as file:
        with suppress(OSError):
            while file.write(bytes(2**16)):
                pass
        file.truncate(filler.stat().st_size - spare)
    yield
    filler.unlink()


def packwise(*words):
    return subprocess.run([*PACKWISE, *map(str, words)], capture_output=True, text=True)


def says_full(done):
    return (
        done.returncode == 1
        and "The disk is full" in done.stderr
        and "Traceback" not in done.stderr
    )


@pytest.mark.parametrize("room", [0.5, 1.5])
def test_a_backup_is_whole_or_leaves_the_old_one(any_home, disk, room):
    load("skus", "sku,name\n" + "".join(f"{code},{'x' * 400}\n" for code in range(8000)))
    back_up(path := disk / "backup")
    old, expected = path.read_bytes(), export("skus")
    with full(disk, spare=int(room * len(old))):
        done = packwise("backup", path)
        assert done.returncode == 0 if room > 1 else says_full(done) and path.read_bytes() == old
        assert {each.name for each in disk.iterdir()} == {"backup", "filler"}
    restore(path, replace=True)
    assert export("skus") == expected


def test_files_that_commands_save_are_whole_or_left_as_they_were(home, disk):
    load_small_chain()
    (workbook := disk / "old.xlsx").write_text("old")
    with full(disk):
        for command in (["run", "ship-packs"], ["results", 3], ["template", "skus"]):
            assert says_full(packwise(*command, "-o", workbook)), command
            assert workbook.read_text() == "old"
    assert packwise("results", 3, "-o", workbook).returncode == 0


def test_commands_that_write(small_home, disk, tmp_path):
    (file := tmp_path / "sales.csv").write_text(SALES.replace(",2\n", ",9\n"))
    back_up(backup := tmp_path / "backup")
    commands = [
        ["import", "sales", file],
        ["delete", "skus", "--where", "sku=PAN"],
        ["costs", "--set", "picking_cost=1"],
        ["run", "ship-packs"],
        ["user", "add", "a@example.com", "--role", "viewer"],
        ["token", "create", "erp", "--role", "viewer"],
        ["restore", backup, "--replace"],
    ]
    before = export("skus"), export("sales")
    forget_installation()
    with full(disk):
        assert [each[0] for each in commands if not says_full(packwise(*each))] == []
    assert (export("skus"), export("sales")) == before
    assert [each[0] for each in commands if packwise(*each).returncode] == []


def test_routes_that_write(small_home, disk, tmp_path, monkeypatch):
    (disk / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(disk / "tmp"))
    row = {"sku": "MILK", "store": "S1", "date": "2024-01-01", "units": 9}
    requests = [
        ("PUT", "/sales", {"json": [row]}),
        ("PUT", "/skus", {"json": [{"sku": "NEW"}]}),
        ("DELETE", "/skus?sku=PAN", {}),
        ("PATCH", "/costs", {"json": {"picking_cost": 1}}),
        ("POST", "/decisions", {"json": {"sku": "MILK", "pack": 6}}),
        ("POST", "/schedules", {"json": {"study": "ship-packs", "cron": "0 2 * * *"}}),
        ("POST", f"/runs/{small_home}/apply", {}),
        ("GET", f"/runs/{small_home}/workbook", {}),
        ("DELETE", f"/runs/{small_home}", {}),
        ("POST", "/imports/sales", {"files": {"file": SALES.encode() + b"\n" * 2_000_000}}),
        ("POST", "/imports/sales", {"files": {"file": SALES.encode()}}),
        ("POST", "/runs", {"json": {"study": "ship-packs"}}),
    ]
    log = tmp_path / "serve.log"
    with (
        running([*PACKWISE, "serve", "--port", "0"], log) as server,
        connect(announced_url(server, log)) as client,
    ):
        wait_until(lambda: client.get("/healthz").json()["workers"])
        form, before = form_of(client, "/costs", "Save rates"), (export("skus"), export("sales"))
        client.get(f"/api/v1/runs/{small_home}/workbook")
        wait_until(lambda: not (disk / "home" / "packwise.db-wal").stat().st_size)
        with full(disk):
            answers = [
                client.request(method, f"/api/v1{path}", **body) for method, path, body in requests
            ]
            for answer in [*answers, form.send(order_cost="2")]:
                assert (answer.status_code, "disk is full" in answer.text) == (507, True), (
                    answer.url
                )
            health = client.get("/healthz")
            assert (health.status_code, health.json()["status"]) == (503, "disk full")
            assert "The disk is full" in client.get("/status").text
            assert client.get("/api/v1/skus?format=csv").text == before[0]
        assert (export("skus"), export("sales")) == before
        assert client.get("/healthz").status_code == 200
        answers = [
            client.request(method, f"/api/v1{path}", **body) for method, path, body in requests
        ]
        assert [each.url for each in answers if not each.is_success] == []
        assert ended(client, answers[-1].headers["location"])["status"] == "done"
    assert "Traceback" not in log.read_text(), log.read_text()


def test_an_upload_too_large_for_the_disk_leaves_room_for_others(small_home, disk, tmp_path):
    log = tmp_path / "serve.log"
    with (
        running([*PACKWISE, "serve", "--port", "0"], log) as server,
        connect(announced_url(server, log)) as client,
    ):
        refused = client.post("/api/v1/imports/skus", files={"file": os.urandom(60_000_000)})
        assert refused.status_code == 507
        wait_until(lambda: shutil.disk_usage(disk).free > 40_000_000)
        assert client.put("/api/v1/skus", json=[{"sku": "NEW"}]).status_code == 200


def test_postgresql_on_a_full_disk(home, disk, site, tmp_path, monkeypatch):
    server, name = (
        need(os.environ.get("TEST_POSTGRES_URL"), "TEST_POSTGRES_URL"),
        f"small_{uuid4().hex}",
    )
    (folder := disk / "tables").mkdir()
    shutil.chown(folder, "postgres")
    rows = [{"sku": str(code), "name": uuid4().hex * 10} for code in range(2000)]
    (file := tmp_path / "skus.csv").write_text(
        "sku\n" + "\n".join(row["name"][:99] for row in rows)
    )
    with psycopg.connect(server, autocommit=True) as admin, ExitStack() as clearing:
        admin.execute(f"CREATE TABLESPACE {name} LOCATION '{folder}'")
        clearing.callback(admin.execute, f"DROP TABLESPACE {name}")
        url = clearing.enter_context(
            postgres_database(options=f"ENCODING 'UTF8' TABLESPACE {name}")
        )
        monkeypatch.setenv("PACKWISE_DATABASE_URL", url)
        load_small_chain()
        client, before = clearing.enter_context(connect(site)), export("skus")
        admin.execute(f"SELECT pg_advisory_lock({CHECKPOINT_LOCK})")
        clearing.callback(admin.execute, "SELECT pg_advisory_unlock_all()")
        with full(disk):
            assert client.put("/api/v1/skus", json=rows).status_code == 507
            assert client.get("/healthz").json()["status"] == "disk full"
            assert says_full(packwise("import", "skus", file))
        assert export("skus") == before
        assert client.get("/healthz").status_code == 200
        assert client.put("/api/v1/skus", json=rows).status_code == 200
