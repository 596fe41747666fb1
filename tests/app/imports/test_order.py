"""A table's writes apply in the order accepted, and an accepted file is kept until it is loaded."""

import os
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from app.database import engine, now, reading, writing
from app.imports.models import Upload
from app.jobs import heartbeats, lifecycle
from app.jobs.models import Job, Turn
from app.operations.backup import back_up
from app.operations.scheduler import _tidy
from app.work import runner, waiting
from app.work.waiting import see_through
from tests.support.commands import in_process
from tests.support.data import load, stored
from tests.support.servers import wait_until

pytestmark = pytest.mark.usefixtures("any_home")
FILES = {
    "sales": "sku,store,date,units\nA,S1,2024-01-01,{}\n",
    "stock": "sku,store,on_hand\nA,S1,{}\n",
}
FIGURE = {"sales": "units", "stock": "on_hand"}
each_table = pytest.mark.parametrize("table", FILES)


def upload(client, table, figure):
    file = {"file": FILES[table].format(figure).encode()}
    return client.post(f"/api/v1/imports/{table}", files=file).json()["id"]


def put(client, table, figure):
    when = {"date": "2024-01-01"} if table == "sales" else {}
    return client.put(
        f"/api/v1/{table}", json=[{"sku": "A", "store": "S1", FIGURE[table]: figure} | when]
    )


def uploads_kept():
    with reading() as session:
        return session.scalar(select(func.count(Upload.id)))


def age_uploads(hours):
    with writing() as session:
        session.execute(update(Upload).values(created_at=now() - timedelta(hours=hours)))
        session.execute(
            update(Job)
            .where(Job.finished_at.is_not(None))
            .values(finished_at=now() - timedelta(hours=hours))
        )


@each_table
def test_an_import_waits_for_the_one_accepted_before_it(client, table):
    first, second = upload(client, table, 1), upload(client, table, 2)
    assert not runner.advance(second)
    assert "An earlier change to this table goes first" in client.get(f"/imports/{second}").text
    see_through(first), see_through(second)
    assert stored(table, FIGURE[table]) == [("2",)]


@each_table
@pytest.mark.parametrize("later", ["put", "command", "delete"])
def test_a_later_write_wins_even_with_no_worker(client, tmp_path, table, later):
    load("skus", "sku\nA\n")
    first = upload(client, table, 1)
    if later == "put":
        assert put(client, table, 2).status_code == 200
    elif later == "command":
        (tmp_path / "file").write_text(FILES[table].format(2))
        in_process(f"import {table} {tmp_path / 'file'}")
    else:
        client.delete("/api/v1/skus?sku=A")
    assert see_through(first).status == "done"
    assert stored(table, FIGURE[table]) == ([] if later == "delete" else [("2",)])


def test_a_write_that_waits_too_long_is_refused_and_other_tables_do_not_wait(client, monkeypatch):
    monkeypatch.setattr(waiting, "TURN_SECONDS", 0.2)
    first = upload(client, "sales", 1)
    with heartbeats.beating("worker"):
        wait_until(lambda: heartbeats.alive("worker"))
        refused = put(client, "sales", 2)
        assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
        assert f"import {first} of sales" in refused.json()["detail"]
        assert put(client, "stock", 2).status_code == 200
        lifecycle.cancel(first)
        assert put(client, "sales", 2).status_code == 200


def test_the_turn_of_a_process_that_was_killed_lapses(client):
    with writing() as session:
        session.add(Turn(tables=["sales"], taken_at=now() - timedelta(minutes=1)))
    assert put(client, "sales", 2).status_code == 200


def test_an_accepted_file_waits_for_a_worker_however_long(client):
    first = upload(client, "sales", 1)
    age_uploads(72)
    upload(client, "stock", 1)
    _tidy()
    assert see_through(first).status == "done"


def test_a_failed_upload_goes_with_its_space_and_is_in_no_backup(client, any_home, tmp_path):
    rubbish = {"file": os.urandom(6_000_000)}
    assert see_through(client.post("/api/v1/imports/skus", files=rubbish).json()["id"]).error
    waits = upload(client, "sales", 1)
    back_up(backup := tmp_path / "backup")
    assert backup.stat().st_size < 2_000_000
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("SELECT count(*) FROM uploads").fetchone() == (1,)
    in_process("migrate")
    _tidy()
    assert uploads_kept() == 1
    if engine().dialect.name == "sqlite":
        assert sum(file.stat().st_size for file in any_home.glob("packwise.db*")) < 2_000_000
    assert see_through(waits).status == "done"


def test_an_upload_in_the_browser_is_kept_for_two_days(client):
    client.post("/imports", data={"table": "skus"}, files={"file": ("a.csv", b"sku\nA\n")})
    for hours, kept in ((47, 1), (49, 0)):
        age_uploads(hours)
        _tidy()
        assert uploads_kept() == kept
