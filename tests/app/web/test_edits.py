"""A form does what its screen showed, whatever others have done since it was opened."""

import pytest

from tests.support.data import SKUS, load, load_small_chain, run_study, steady_sales, stored
from tests.support.forms import form_of, words
from tests.support.servers import connect

pytestmark = pytest.mark.usefixtures("any_home")
MILK = "/data/skus/edit?sku=MILK"


def milk(client):
    return client.get("/api/v1/skus?sku=MILK").json()["items"][0]


def test_a_second_save_of_a_sku_is_held_back_and_then_keeps_both_changes(client):
    load("skus", SKUS)
    first, second = form_of(client, MILK, "Save"), form_of(client, MILK, "Save")
    first.send(price="1.75")
    held = second.send(pack="6")
    assert held.status_code == 409
    assert "Price is now “1.75”" in words(held)
    assert (milk(client)["price"], milk(client)["pack"]) == (1.75, 24)
    assert form_of(client, held, "Save").send().status_code == 200
    assert (milk(client)["price"], milk(client)["pack"]) == (1.75, 6)


def test_a_conflict_is_still_noticed_after_a_typing_mistake(client):
    load("skus", SKUS)
    refused = form_of(client, MILK, "Save").send(pack="six")
    load("skus", "sku,price\nMILK,1.75\n")
    assert form_of(client, refused, "Save").send(pack="6").status_code == 409
    assert milk(client)["price"] == 1.75


def test_a_stale_form_does_not_bring_back_a_deleted_sku(client):
    load("skus", SKUS)
    form = form_of(client, MILK, "Save")
    client.delete("/api/v1/skus?sku=MILK")
    held = form.send(pack="6")
    assert held.status_code == 409
    assert stored("skus", "sku") == [("PAN",), ("SOAP",)]
    assert form_of(client, held, "Save").values["pack"] == ["6"]


def test_saving_a_price_leaves_a_name_of_two_lines(client):
    load("skus", 'sku,name\nMILK,"Whole milk\n1 litre"\n')
    form_of(client, MILK, "Save").send(price="2")
    assert (milk(client)["name"], milk(client)["price"]) == ("Whole milk\n1 litre", 2)


def test_a_second_save_of_the_rates_keeps_both_changes(client):
    first, second = (form_of(client, "/costs", "Save rates") for _ in range(2))
    first.send(picking_cost="0.9")
    held = second.send(order_cost="7")
    assert held.status_code == 409
    form_of(client, held, "Save rates").send()
    costs = client.get("/api/v1/costs").json()
    assert (costs["picking_cost"], costs["order_cost"]) == (0.9, 7)


def test_a_second_save_of_the_departments_costs_keeps_both_changes(client):
    load("skus", SKUS)
    first, second = (form_of(client, "/costs", "Save departments") for _ in range(2))
    first.send(**{"counted-0": ["picking"]})
    held = second.send(**{"counted-1": ["spoilage"]})
    assert held.status_code == 409
    form_of(client, held, "Save departments").send()
    counted = client.get("/api/v1/costs/components").json()
    assert counted == {"Fresh": ["picking"], "Home": ["spoilage"]}


def test_a_stale_decision_neither_undoes_an_agreement_nor_withdraws_a_new_proposal(client):
    load("skus", SKUS)
    client.post("/api/v1/decisions", json={"sku": "MILK", "pack": 6, "note": "One\nTwo"})
    form, withdraw = (form_of(client, "/decisions/1", name) for name in ("Save", "Withdraw"))
    client.patch("/api/v1/decisions/1", json={"pack": 8})
    assert withdraw.send().status_code == 409
    client.patch("/api/v1/decisions/1", json={"status": "agreed"})
    held = form.send(one_off_cost="50")
    assert held.status_code == 409
    form_of(client, held, "Save").send()
    saved = client.get("/api/v1/decisions/1").json()
    assert [saved[name] for name in ("status", "pack", "one_off_cost", "note")] == [
        "agreed",
        8,
        50,
        "One\nTwo",
    ]


@pytest.mark.parametrize("study", ["ship-packs", "reorder-points"])
def test_a_stale_schedule_keeps_both_changes(client, study):
    load_small_chain()
    client.post("/api/v1/schedules", json={"study": study, "cron": "0 2 * * *"})
    form = form_of(client, "/schedules/1", "Save the schedule")
    settings = client.get("/api/v1/schedules/1").json()["settings"] | {"weeks": 30}
    client.patch("/api/v1/schedules/1", json={"cron": "0 5 * * *", "settings": settings})
    held = form.send(run_name="Nightly")
    assert held.status_code == 409
    form_of(client, held, "Save the schedule").send()
    saved = client.get("/api/v1/schedules/1").json()
    assert (saved["name"], saved["cron"], saved["settings"]) == ("Nightly", "0 5 * * *", settings)


def test_a_stale_page_does_not_give_back_a_role(client, site):
    connect(site, "planner").close()
    first, second = (form_of(client, "/admin/users/2", "Save") for _ in range(2))
    first.send(role="viewer")
    assert second.send().status_code == 409
    assert form_of(client, "/admin/users/2", "Save").values["role"] == ["viewer"]


def test_corrections_do_not_overwrite_newer_ones(client):
    load("skus", "sku,unit_cost,price,pack\nMILK,12,1.5,24\n")
    load("sales", steady_sales({"MILK": 2}, days=70) + "MILK,S1,2024-02-01,898\n")
    page = f"/runs/{run_study('data-checks').job.id}/sku?sku=MILK"
    fields, season, sale = (form_of(client, page, name) for name in ("Save", "Set", "Replace"))
    load("skus", "sku,unit_cost,season_start_week,season_end_week\nMILK,1,5,9\n")
    load("sales", "sku,store,date,units\nMILK,S1,2024-02-01,9\n")
    assert fields.send(price="20").status_code == 409
    assert season.send(season_start_week="1", season_end_week="4").status_code == 409
    assert sale.send().status_code == 409
    assert (milk(client)["unit_cost"], milk(client)["season_end_week"]) == (1, 9)
    assert ("S1", "2024-02-01", "9") in stored("sales", "store", "date", "units")


def test_a_deletion_takes_only_what_it_showed(client):
    load("skus", SKUS)
    form = form_of(client, "/data/skus/delete?q=soap", "Delete")
    load("skus", "sku,name\nBAR,Bar of soap\n")
    held = form.send()
    assert (held.status_code, len(stored("skus", "sku"))) == (409, 4)
    assert "This deletes 2 SKUs" in words(held)
    form_of(client, held, "Delete").send()
    assert stored("skus", "sku") == [("MILK",), ("PAN",)]


def test_a_suppliers_offer_is_recorded_only_as_it_was_worked_out(client):
    load_small_chain()
    desk = f"/runs/{run_study().job.id}/desk?supplier=Meadow&pack=3"
    again = form_of(client, desk, "Record the decision").send(pack="6", status="agreed")
    assert client.get("/api/v1/decisions").json()["total"] == 0
    form_of(client, again, "Record the decision").send()
    (decision,) = client.get("/api/v1/decisions").json()["items"]
    assert (decision["pack"], decision["status"]) == (6, "agreed")


def test_nothing_is_recorded_for_a_sku_that_was_deleted_since_the_desk_was_opened(client):
    load_small_chain()
    desk = f"/runs/{run_study().job.id}/desk?sku=MILK&pack=3"
    form = form_of(client, desk, "Record the decision")
    client.delete("/api/v1/skus?sku=MILK")
    assert "Deleted since the run: MILK" in words(form.send(status="agreed"))
    assert client.get("/api/v1/decisions").json()["total"] == 0


def test_a_file_is_not_checked_under_another_header_row_than_the_one_typed(client):
    file = {"file": ("a.csv", b"sku,pack\nsku,unit_cost\nA,2\n")}
    page = client.post("/imports", data={"table": "skus"}, files=file)
    again = form_of(client, page, "Check the file").send(header_row="2")
    assert client.get("/api/v1/imports").json()["total"] == 0
    form_of(client, again, "Check the file").send()
    settings = client.get("/api/v1/imports/1").json()["settings"]
    assert (settings["header_row"], settings["columns"]["unit_cost"]) == (2, "unit_cost")


def test_applying_levels_skips_and_names_what_was_deleted_since(client):
    load_small_chain()
    run = run_study("reorder-points").job.id
    client.delete("/api/v1/skus?sku=SOAP")
    client.delete("/api/v1/stores?store=S2")
    notes = " ".join(client.post(f"/api/v1/runs/{run}/apply").json()["notes"])
    assert "1 SKU (SOAP)" in notes
    assert "1 store (S2)" in notes
    assert stored("listings", "sku", "store") == [("MILK", "S1"), ("PAN", "S1")]
    assert (stored("skus", "sku"), stored("stores", "store")) == ([("MILK",), ("PAN",)], [("S1",)])
    page = form_of(client, f"/runs/{run}/apply", "Apply to 2 listings").send()
    assert "SOAP" in words(page).partition("Download")[0]
