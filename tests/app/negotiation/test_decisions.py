from datetime import UTC, datetime

import pytest

from app.runs import findings
from tests.support.data import load, load_small_chain, run_study
from tests.support.servers import connect

API = "/api/v1/decisions"


def listed(client, **query):
    return client.get(API, params=query).json()["items"]


def this_month(client):
    month = client.get(f"{API}/months").json()[-1]
    return month["runs"], month["found"], month["agreed"], month["open"]


def test_decisions_and_the_dashboard_outlive_their_run(any_home, client):
    load_small_chain()
    run_study()
    run = run_study()
    milk, soap = (run.by_sku("recommendations")[sku] for sku in ("MILK", "SOAP"))
    found = milk["saving"] + soap["saving"]
    assert this_month(client) == pytest.approx((2, found, 0, found))

    terms = {"sku": "MILK", "pack": milk["recommended_pack"], "price_change": 0.02}
    proposed = client.post(API, json=terms).json()
    assert (proposed["status"], proposed["run_id"]) == ("proposed", run.job.id)
    assert this_month(client) == pytest.approx((2, found, 0, found))
    client.delete(f"/api/v1/runs/{run.job.id}")
    path = f"{API}/{proposed['id']}"
    client.patch(path, json={"status": "agreed", "price_change": 0.01, "note": "From May"})
    gain = milk["saving"] - 0.01 * milk["price_base"]
    assert this_month(client) == pytest.approx((2, found, gain, soap["saving"]))
    (agreed,) = listed(client, status="agreed")
    assert (agreed["current_pack"], agreed["note"]) == (24, "From May")
    assert "Its run has been deleted" in client.get(f"/decisions/{agreed['id']}").text
    changes = client.get("/api/v1/changes?subject=decisions").json()["items"]
    assert "status from proposed to agreed" in changes[0]["detail"]
    assert client.patch(path, json={"pack": 7}).json()["net_gain"] is None


def test_a_later_month_takes_over_what_is_open_and_a_refusal_closes_it(client, monkeypatch):
    load_small_chain()
    with monkeypatch.context() as earlier:
        earlier.setattr(findings, "now", lambda: datetime(2020, 5, 9, tzinfo=UTC))
        saving = {sku: row["saving"] for sku, row in run_study().by_sku("recommendations").items()}
    run_study(skus="SOAP")

    def still_open():
        return [month["open"] for month in client.get(f"{API}/months").json()]

    assert still_open() == pytest.approx([saving["MILK"], saving["SOAP"]])
    client.post(API, json={"sku": "SOAP", "pack": 9, "status": "refused"})
    assert still_open() == pytest.approx([saving["MILK"], 0])
    client.post(API, json={"sku": "SOAP", "pack": 6})
    assert still_open() == pytest.approx([saving["MILK"], saving["SOAP"]])


def test_the_erp_gets_one_agreed_pack_a_sku_and_what_changed_since(any_home, client):
    load_small_chain()
    run_study()

    def agree(sku, pack):
        return client.post(API, json={"sku": sku, "pack": pack, "status": "agreed"}).json()

    client.post(API, json={"sku": "SOAP", "pack": 20})
    first, milk, again, second = (
        agree("SOAP", 6),
        agree("MILK", 8),
        agree("SOAP", 6),
        agree("SOAP", 9),
    )
    assert first == again
    assert [(row["sku"], row["pack"]) for row in listed(client)] == [("MILK", 8), ("SOAP", 9)]
    assert [row["pack"] for row in listed(client, changed_since=second["changed_at"])] == [9]
    assert [row["pack"] for row in listed(client, include_superseded=True, limit=1)] == [6]
    assert this_month(client)[2] == pytest.approx(milk["net_gain"] + second["net_gain"])

    assert client.delete(f"{API}/{second['id']}").status_code == 409
    client.patch(f"{API}/{second['id']}", json={"status": "refused"})
    assert [row["pack"] for row in listed(client, status="agreed", sku="SOAP")] == [6]


def test_a_second_step_from_the_agreed_pack_adds_to_the_first(client):
    load_small_chain()
    gains = []
    for pack in (12, 6):
        run_study()
        terms = {"sku": "MILK", "pack": pack, "status": "agreed"}
        gains.append(client.post(API, json=terms).json()["net_gain"])
        load("skus", f"sku,pack\nMILK,{pack}\n")
    assert this_month(client)[2] == pytest.approx(sum(gains))


def test_a_department_sees_and_decides_only_its_own(client, site):
    load_small_chain()
    run = run_study()
    run_study(skus="MILK")
    milk = client.post(API, json={"sku": "MILK", "pack": 6, "status": "agreed"}).json()
    saving = run.by_sku("recommendations")["SOAP"]["saving"]
    with connect(site, "planner", ["Home"]) as buyer:
        assert (listed(buyer), this_month(buyer)) == ([], pytest.approx((1, saving, 0, saving)))
        assert "Meadow" not in buyer.get("/decisions").text
        assert buyer.patch(f"{API}/{milk['id']}", json={"pack": 3}).status_code == 404
        assert buyer.post(API, json={"sku": "MILK", "pack": 3}).status_code == 422
        page = buyer.post(f"/runs/{run.job.id}/decisions", data={"sku": "SOAP", "status": "agreed"})
        assert "Recorded as agreed for 1 SKU" in page.text
        assert this_month(buyer) == pytest.approx((1, saving, saving, 0))


def test_a_decision_is_edited_and_withdrawn_on_its_page(client):
    load_small_chain()
    number = client.post(API, json={"sku": "PAN", "pack": 2, "note": "=1+1"}).json()["id"]
    path, form = f"/decisions/{number}", {"status": "proposed", "pack": "3", "price_change": "1.5"}
    assert "'=1+1" in client.get("/decisions.csv").text
    assert "Must be at least 1" in client.post(path, data=form | {"pack": "0"}).text
    client.post(path, data=form)
    assert [(row["pack"], row["price_change"]) for row in listed(client)] == [(3, 0.015)]
    client.post(f"{path}/withdraw")
    assert listed(client) == []


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        ({"sku": "GHOST"}, 422, "not in the catalogue: GHOST"),
        ({"pack": 0}, 422, "pack: must be at least 1"),
        ({"status": "maybe"}, 422, "status: must be"),
        ({"run_id": 99}, 404, "There is no run 99"),
    ],
)
def test_a_faulty_decision_is_refused(client, changes, status, message):
    load_small_chain()
    response = client.post(API, json={"sku": "MILK", "pack": 6} | changes)
    assert (response.status_code, message in response.json()["detail"]) == (status, True)
