"""Previewing, applying and undoing levels. MILK, PAN and SOAP sell in S1 and S2: six items."""

import pandas as pd
import pytest
from sqlalchemy import func, select

from app.audit.models import Change
from app.base.errors import ConflictError
from app.database import reading
from app.levels.models import APPLIED, LEVELS, REPLACED
from app.operations.backup import back_up, restore
from app.runs.source import StoredSource
from app.runs.submitting import prepare_run, queue_run
from packwise.studies.source import Source
from tests.support.commands import in_process
from tests.support.data import export, finish, load, load_small_chain, run_study, stored
from tests.support.forms import form_of, words
from tests.support.homes import forget_installation, postgres_database
from tests.support.servers import connect

LOADED = "sku,store,reorder_point,order_up_to,shelf_capacity\nMILK,S1,500,600,\nSOAP,S1,,,77\n"


@pytest.fixture
def chain(any_home):
    load_small_chain()
    load("listings", LOADED)


def run(name="Base", **settings):
    prepared = prepare_run("reorder-points", settings, name)
    return finish(queue_run(prepared, announce=False).id).job.id


def url(run_id):
    return f"/api/v1/runs/{run_id}/apply"


def fields(reply, *names):
    assert reply.is_success, reply.text
    return [reply.json()[name] for name in names]


def in_force(client):
    items = client.get("/api/v1/listings/applied").json()["items"]
    return [(each["run_id"], each["listings"]) for each in items]


def levels():
    rows = stored("listings", "sku", "store", "reorder_point", "order_up_to")
    return {(sku, store): tuple(values) for sku, store, *values in rows}


def applied(*skus):
    with reading() as session:
        return StoredSource(session).applied(skus)


def rows_in(table):
    with reading() as session:
        return session.scalar(select(func.count()).select_from(table))


def test_the_preview_changes_nothing_and_is_what_applying_does(chain, client):
    first, before = run(), export("listings")
    preview = client.get(url(first))
    assert fields(preview, "added", "changed", "unchanged", "loaded") == [4, 2, 0, 1]
    assert export("listings") == before
    milk = preview.json()["changes"][0]
    assert milk["before"] == {"reorder_point": 500, "order_up_to": 600}

    reply = client.post(url(first))
    assert fields(reply, "rows", "added", "updated", "new_rows") == [6, 4, 2, {"listings": 4}]
    warned, note = reply.json()["notes"]
    assert warned.startswith("The run warned: These fields are loaded")
    assert note == "It replaces loaded levels in 1 listing."
    point = levels()["MILK", "S1"][0]
    change = {"key": "MILK / S1", "field": "reorder_point", "before": "500", "after": point}
    assert reply.json()["changes"][0] == change
    assert milk["after"]["reorder_point"] == float(point)
    assert fields(client.get(url(first)), "unchanged", "loaded", "replaces") == [6, 0, []]
    assert "levels are in force in 6 listings" in words(client.get(f"/runs/{first}"))
    assert f'href="/runs/{first}"' in client.get("/data/listings").text


def test_one_study_names_another_that_it_replaces_and_they_are_undone_in_turn(chain, client):
    original, first = export("listings"), run("<b>Base")
    second = run_study("two-echelon", skus="SOAP", simulate=False).job.id
    client.post(url(first))
    after_first, wrote = export("listings"), applied("SOAP")
    note = client.post(url(second)).json()["notes"][-1]
    assert note.startswith(f"It replaces the levels of run {first} (Reorder points: <b>Base)")
    assert note.endswith("in 2 listings.")
    assert in_force(client) == [(second, 2), (first, 4)]
    assert f"In 2 listings they were replaced by run {second}" in words(
        client.get(f"/runs/{first}")
    )
    assert f"Run {first} is older than run {second}" in words(client.get(f"/runs/{first}/apply"))
    assert "<b>" not in client.get("/data/listings").text + client.get(f"/runs/{second}/apply").text

    refused = client.delete(url(first))
    assert refused.status_code == 409
    assert f"Undo run {second} first" in refused.json()["detail"]
    assert fields(client.delete(url(second)), "listings", "removed", "kept") == [2, 0, 0]
    assert (export("listings"), in_force(client)) == (after_first, [(first, 6)])
    pd.testing.assert_frame_equal(applied("SOAP"), wrote)
    assert "levels were undone" in words(client.get(f"/runs/{second}"))
    assert fields(client.delete(url(first)), "listings", "removed", "kept") == [6, 4, 0]
    assert (export("listings"), in_force(client)) == (original, [])
    assert rows_in(APPLIED) == rows_in(REPLACED) == 0
    assert client.delete(url(first)).status_code == 409
    with reading() as session:
        last = session.scalars(select(Change.detail).order_by(Change.id.desc())).first()
    assert last.startswith(f"Undid the levels of run {first} in 6 listings")


def test_an_edit_is_loaded_and_survives_an_undo_but_an_echo_is_neither(chain, client):
    first = run()
    client.post(url(first))
    load("listings", export("listings"))
    assert fields(client.get(url(first)), "loaded", "unchanged") == [0, 6]
    load("listings", "sku,store,reorder_point\nMILK,S1,77\nPAN,S1,88\n")
    load("listings", "sku,store,price\nPAN,S2,19\n")
    assert fields(client.get(url(first)), "loaded", "unchanged") == [2, 4]
    assert "In 2 listings a level has been edited" in words(client.get(f"/runs/{first}"))
    assert fields(client.delete(url(first)), "listings", "removed", "kept") == [6, 2, 2]
    assert levels() == {
        ("MILK", "S1"): ("77", "600"),
        ("PAN", "S1"): ("88", ""),
        ("PAN", "S2"): ("", ""),
        ("SOAP", "S1"): ("", ""),
    }


def test_one_undo_takes_back_a_run_that_was_applied_many_times(chain, client):
    first = run()
    for _ in range(6):
        client.post(url(first))
    load("listings", "sku,store,reorder_point\nMILK,S1,77\n")
    client.post(url(first))
    assert in_force(client) == [(first, 6)]
    assert fields(client.delete(url(first)), "listings", "removed", "kept") == [6, 4, 0]
    assert levels() == {("MILK", "S1"): ("77", "600"), ("SOAP", "S1"): ("", "")}


def test_a_listing_remembers_its_last_five_applications(chain, client):
    runs, states = [run(), run(lead_days=9)], []
    for turn in range(7):
        client.post(url(runs[turn % 2]))
        states.append(export("listings"))
    assert (rows_in(APPLIED), rows_in(REPLACED)) == (6, 6 * 5)
    for turn in (6, 5, 4, 3, 2):
        assert client.delete(url(runs[turn % 2])).is_success
        assert export("listings") == states[turn - 1] != states[turn]
    assert "only its last 5 applications" in client.delete(url(runs[1])).json()["detail"]
    assert in_force(client) == [(runs[1], 6)]


def test_a_level_that_a_later_run_leaves_alone_stays_an_applied_one(any_home, client):
    load_small_chain()
    load("skus", "sku,subcategory\nSOAP,Bath\nNEW,Bath\n")
    load("listings", "sku,store,first_shipment\nSOAP,S1,30\nNEW,S1,\n")
    with reading() as session:
        nothing = Source.applied(StoredSource(session), ["NEW"])
    pd.testing.assert_frame_equal(applied("NEW"), nothing, check_index_type=False)
    client.post(url(run(skus=["SOAP", "NEW"])))
    # The run found NEW's first shipment. SOAP's was loaded.
    found = applied("NEW", "SOAP", "MILK")
    assert list(found) == ["sku", "store", *LEVELS]
    assert list(found["sku"]) == ["NEW", "SOAP", "SOAP"]
    assert list(found["first_shipment"].isna()) == [False, True, True]

    load("sales", export("sales").replace("SOAP", "NEW"))
    assert fields(client.post(url(later := run(skus="NEW"))), "rows") == [2]
    assert not any(row["first_shipment"] for row in finish(later).tables["policies"])
    assert applied("NEW")["first_shipment"][0] == found["first_shipment"][0]


def test_what_is_deleted_leaves_no_trace_and_a_deleted_run_can_be_undone(chain, client):
    first = run()
    client.post(url(first))
    point = levels()["SOAP", "S1"][0]
    for path in ("skus?sku=PAN", "stores?store=S2", "listings?sku=SOAP", f"runs/{first}"):
        assert client.delete(f"/api/v1/{path}").is_success
    load("listings", f"sku,store,reorder_point\nSOAP,S1,{point}\n")
    assert list(applied("MILK", "PAN", "SOAP")["sku"]) == ["MILK"]
    page = client.get("/data/listings")
    assert f"the deleted run {first} (Reorder points: Base) are in force in 1 listing" in words(
        page
    )
    assert form_of(client, page, f"Undo run {first}").send().url.path == "/data/listings"
    assert levels() == {("MILK", "S1"): ("500", "600"), ("SOAP", "S1"): (point, "")}


def test_the_forms_act_once_and_only_on_what_was_shown(chain, client):
    first = run()
    stale = form_of(client, f"/runs/{first}/apply", "Apply to 6 listings")
    load("listings", "sku,store,reorder_point\nPAN,S2,5\n")
    again = stale.send()
    assert (again.status_code, in_force(client)) == (409, [])
    assert "Imported or typed levels, in 2 listings" in words(again)
    confirm = form_of(client, again, "Apply to 6 listings")
    undo = form_of(client, confirm.send(), f"Undo run {first}")
    assert "Removed 3 listings" in words(undo.send())
    assert "already sent" in words(confirm.send())
    assert in_force(client) == []
    client.post(url(first))
    assert "already sent" in words(undo.send())
    assert in_force(client) == [(first, 6)]


def test_each_department_sees_and_undoes_its_own(chain, client, site):
    wide, milk = run("Secret plan"), run("Secret milk", skus="MILK")
    with connect(site, "planner", ["Home"]) as home, connect(site, "viewer", ["Fresh"]) as fresh:
        assert fields(home.get(url(wide)), "added", "changed", "loaded") == [3, 1, 0]
        assert fields(home.post(url(wide)), "rows") == [4]
        assert (in_force(fresh), levels()["MILK", "S1"]) == ([], ("500", "600"))
        assert fresh.get(url(wide)).json()["standing"]["last"] is None
        assert "Secret plan" in client.get("/data/listings").text
        assert "<form method" not in fresh.get(f"/runs/{wide}/apply").text.partition("<main")[2]

        client.post(url(wide))
        client.post(url(milk))
        assert (in_force(home), in_force(fresh)) == ([(wide, 4)], [(milk, 2)])
        for path in ("/data/listings", f"/runs/{wide}", f"/runs/{wide}/apply", url(wide)):
            assert not {"Secret", "MILK"} & set(words(home.get(path)).replace('"', " ").split())
        assert "nothing to undo" in home.delete(url(milk)).json()["detail"]
        assert fresh.delete(url(milk)).status_code == 403
        assert fields(home.delete(url(wide)), "listings", "removed") == [4, 3]
        assert in_force(client) == [(milk, 2)]
        assert "undone" in words(home.get(f"/runs/{wide}"))
        assert "undone" not in words(fresh.get(f"/runs/{wide}"))


def test_the_command_previews_applies_and_undoes(chain):
    first, original = run(), export("listings")
    shown = in_process(f"apply {first} --dry-run")
    assert "changes 2 listings, adds 4 and leaves none the same" in shown
    assert "MILK / S1: reorder_point from 500 to" in shown
    assert export("listings") == original
    assert "Applied to 6 listings" in in_process(f"apply {first}")
    assert "Would remove 4 listings" in in_process(f"apply {first} --undo --dry-run")
    assert len(levels()) == 6
    in_process(f"apply {first} --undo")
    assert export("listings") == original
    with pytest.raises(ConflictError, match="sets no store levels"):
        in_process(f"apply {run_study().job.id}")


def test_a_backup_holds_what_an_undo_needs_and_the_deleted_runs_number(
    home, client, tmp_path, monkeypatch
):
    load_small_chain()
    load("listings", LOADED)
    first, original = run(), export("listings")
    client.post(url(first))
    client.delete(f"/api/v1/runs/{first}")
    back_up(tmp_path / "copy")
    with postgres_database() as postgres:
        for target in (postgres, f"sqlite:///{tmp_path / 'other.db'}"):
            monkeypatch.setenv("PACKWISE_DATABASE_URL", target)
            forget_installation()
            restore(tmp_path / "copy", replace=False)
            assert run() > first
            in_process(f"apply {first} --undo")
            assert export("listings") == original
        forget_installation()
