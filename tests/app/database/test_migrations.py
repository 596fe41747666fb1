import hashlib
import json
import lzma
import os
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from app.catalog.models import SQL_TABLES
from app.database import blocks, engine, reading, writing
from app.database.schema import metadata
from app.operations.backup import restore
from app.runs.source import StoredSource
from packwise.base.errors import PackwiseError
from tests.releases.stored import FOLDER
from tests.support.data import load
from tests.support.homes import forget_installation
from tests.support.servers import connect


def test_the_migrations_build_the_schema_of_the_models(any_home):
    with engine().connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_an_upgraded_file_keeps_its_listings_in_key_order_and_their_links(home):
    home.mkdir(exist_ok=True)
    (file := home / "packwise.db").write_bytes(
        lzma.decompress((FOLDER / "0.1.0.db.xz").read_bytes())
    )
    with closing(sqlite3.connect(file)) as old:
        before = old.execute("SELECT * FROM listings").fetchall()
    with engine().connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        schema = dict(connection.execute(text("SELECT name, sql FROM sqlite_master")).all())
        assert [name for name in SQL_TABLES if "WITHOUT ROWID" not in schema[name]] == []
        links = inspect(connection).get_foreign_keys("listings")
        assert {each["referred_table"]: each["options"]["ondelete"] for each in links} == {
            "skus": "CASCADE",
            "stores": "CASCADE",
            "dcs": "SET NULL",
        }
        after = connection.execute(text("SELECT * FROM listings")).all()
    assert before
    assert [tuple(row) for row in after] == [(*row, *[None] * 6) for row in before]


def test_a_database_from_a_newer_release_is_refused(any_home):
    with writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    forget_installation()
    with pytest.raises(PackwiseError, match="newer Packwise"):
        engine()


def test_a_block_from_a_newer_release_is_refused():
    with pytest.raises(PackwiseError, match="newer Packwise"):
        blocks.decode(b"PW99" + bytes(20))


def test_what_was_under_way_in_the_first_schema_carries_over(any_home, site, tmp_path):
    """The first release's sample, with a keyed run, a deleted job and a deleted SKU added."""
    (file := tmp_path / "old").write_bytes(lzma.decompress((FOLDER / "0.1.0.db.xz").read_bytes()))
    request = {"study": "ship-packs", "settings": {}, "name": None, "notify": []}
    key, fingerprint = (
        hashlib.sha256(json.dumps(each, sort_keys=True).encode()).hexdigest()
        for each in (["token admin", [], "night-1"], request)
    )
    with closing(sqlite3.connect(file)) as old, old:
        old.execute("PRAGMA foreign_keys = ON")
        (run,) = old.execute("SELECT min(id) FROM jobs WHERE subject = 'ship-packs'").fetchone()
        old.execute(
            "UPDATE jobs SET idempotency_key = ?, request_fingerprint = ? WHERE id = ?",
            (key, fingerprint, run),
        )
        old.execute("UPDATE sqlite_sequence SET seq = 500 WHERE name = 'jobs'")
        old.execute("DELETE FROM skus WHERE sku = 'SOAP'")
        dates = old.execute(
            "SELECT first_date, last_date FROM series_batches WHERE series = 'sales' ORDER BY "
            "version DESC"
        ).fetchone()
    if "PACKWISE_DATABASE_URL" in os.environ:
        restore(file, replace=False)
    else:
        any_home.mkdir(exist_ok=True)
        file.rename(any_home / "packwise.db")
    load("skus", "sku,department\nSOAP,New\n")
    with connect(site) as erp, connect(site, "viewer", ["New"]) as limited:
        again = erp.post("/api/v1/runs", json=request, headers={"Idempotency-Key": "night-1"})
        assert again.json()["id"] == run
        assert limited.get(f"/api/v1/runs/{run}").status_code == 404
        newest = erp.get("/api/v1/imports").json()["items"][0]["id"]
        assert newest > 500 or "PACKWISE_DATABASE_URL" in os.environ
    with reading() as session:
        assert tuple(map(str, StoredSource(session).sales_dates)) == dates
