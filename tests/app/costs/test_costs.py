from packwise.costs.parameters import PLACEHOLDERS
from tests.support.data import load, load_small_chain, stored

DEFAULTS = {
    "picking_cost": 0.20,
    "processing_cost": 0.08,
    "order_cost": 0,
    "pallet_cost": 12,
    "store_holding_rate": 0.20,
    "dc_holding_rate": 0.15,
    "dc_service_level": 0.98,
    "extra_handling_cost": 0.02,
}


def costs(client):
    found = client.get("/api/v1/costs").json()
    return {name: found[name] for name in DEFAULTS}


def test_rates_are_set_cleared_and_reset(any_home, client):
    load("dcs", "dc,picking_cost\nN,0.5\n")
    client.patch("/api/v1/costs", json={"picking_cost": 0.3, "order_cost": 2, "currency": "USD"})
    client.patch("/api/v1/costs", json={"order_cost": None})
    assert costs(client) == DEFAULTS | {"picking_cost": 0.3}
    assert client.delete("/api/v1/costs").json()["currency"] == "USD"
    assert (costs(client), stored("dcs", "picking_cost")) == (DEFAULTS, [("",)])


def test_one_bad_rate_refuses_the_change(client):
    for bad in ({"dc_service_level": 1}, {"pick": None}, {"provision_slow_turns": 5}):
        assert client.patch("/api/v1/costs", json={"order_cost": 2} | bad).status_code == 422
    assert costs(client) == DEFAULTS


def test_pages_call_the_defaults_placeholders_until_they_are_set(client):
    assert "placeholders" in client.get("/costs").text
    client.patch("/api/v1/costs", json={name: DEFAULTS[name] for name in PLACEHOLDERS})
    assert "placeholders" not in client.get("/costs").text


def test_the_form_speaks_in_percent(client):
    assert "Must be at most 99.99%" in client.post("/costs", data={"dc_service_level": "100"}).text
    client.post("/costs", data={"store_holding_rate": "12.5"})
    assert costs(client)["store_holding_rate"] == 0.125


def test_the_form_switches_components_by_department(client):
    load_small_chain()
    form = {"department": ["Fresh", "Home"], "counted-0": ["spoilage", "lost_sales"]}
    client.post("/costs/components", data=form)
    counted = client.get("/api/v1/costs/components").json()
    assert counted == {"Fresh": ["spoilage", "lost_sales"], "Home": []}
