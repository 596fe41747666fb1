import pytest

from app.base.errors import ConflictError
from app.operations.backup import back_up, restore
from app.schedules import saved
from app.schedules.saved import ScheduleSpec
from packwise.base.errors import PackwiseError
from packwise.retail.tables import TABLES
from tests.support.data import export, finish, load, load_small_chain, run_study, stored
from tests.support.homes import forget_installation, postgres_database
from tests.support.servers import anonymous, credentials


def everything(run_id, site, token):
    with anonymous(site) as client:
        client.headers["Authorization"] = f"Bearer {token}"
        paths = ("runs", "imports", "costs", "schedules", f"runs/{run_id}/log")
        answers = [client.get(f"/api/v1/{path}").raise_for_status().json() for path in paths]
    return answers, [export(table) for table in TABLES], finish(run_id).tables


def test_a_backup_goes_from_sqlite_to_postgresql_and_back(home, site, tmp_path, monkeypatch):
    load_small_chain()
    load("stock", "sku,store,on_hand,next_delivery\nMILK,S1,0.1,2025-01-02\n")
    load("closures", "store,start,end\n,2025-12-25,\nS1,2025-08-01,2025-08-15\n")
    load("promotions", "sku,start,discount\n,2025-12-20,\nMILK,2025-01-06,0.2\n")
    load("availability", "sku,store,date,in_stock\nMILK,S1,2024-03-05,no\n")
    load("skus", "sku,replaces\nPAN,SOAP\n")
    load("deliveries", "store,department,dc,first_delivery\nS1,Home,N,2025-01-02\n")
    load("bundles", "sku,component,units\nKIT,PAN,2\n")
    saved.save(ScheduleSpec(study="ship-packs", cron="0 2 * * *"))
    run, token, file = run_study(picking_cost=0.3), credentials()[1], tmp_path / "copy"
    original = everything(run.job.id, site, token)
    back_up(file)
    assert file.stat().st_mode & 0o077 == 0

    with postgres_database() as url:
        for target in (url, f"sqlite:///{tmp_path / 'third.db'}"):
            monkeypatch.setenv("PACKWISE_DATABASE_URL", target)
            forget_installation()
            restore(file, replace=False)
            assert everything(run.job.id, site, token) == original
            back_up(file)
            assert run_study(picking_cost=0.3).tables == run.tables
        forget_installation()


def test_a_restore_overwrites_only_when_told_and_only_with_a_sound_backup(any_home, tmp_path):
    file, broken = tmp_path / "copy", tmp_path / "broken"
    load("skus", "sku\nOLD\n")
    back_up(file)
    load("skus", "sku\nNEW\n")
    with pytest.raises(ConflictError, match="--replace"):
        restore(file, replace=False)
    for content in (b"", b"sku,pack\n", file.read_bytes()[:20_000]):
        broken.write_bytes(content)
        with pytest.raises(PackwiseError, match="not a Packwise backup"):
            restore(broken, replace=True)
    assert stored("skus", "sku") == [("NEW",), ("OLD",)]
    restore(file, replace=True)
    assert stored("skus", "sku") == [("OLD",)]
