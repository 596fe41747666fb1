import re

import pytest
from playwright.sync_api import expect

from packwise.base.formatting import money
from tests.support.browsers import audit
from tests.support.data import load_small_chain, run_study


def test_a_buyer_goes_from_a_run_through_a_counter_offer_to_an_agreed_pack(page, client):
    load_small_chain()
    page.goto(f"/runs/{run_study().job.id}")
    page.get_by_role("link", name="Where to start").click()
    page.get_by_role("link", name="Meadow").click()
    expect(page.locator("h1")).to_contain_text("Ask for a new pack on 1 of 1 SKU")

    page.get_by_label("Pack", exact=True).fill("8")
    page.get_by_label("Price change").fill("2.5")
    page.get_by_label("One-off cost").fill("300")
    page.get_by_role("button", name="Work it out").click()
    verdict = page.locator("#verdict")
    expect(verdict).to_contain_text(
        re.compile(r"gains €[\d,]+ a year, and pays back in [\d.]+ months")
    )
    gain = re.search(r"€[\d,]+", verdict.inner_text())[0]
    page.get_by_label("Status").select_option("Agreed")
    page.get_by_label("Note").fill("From the first of May")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("Recorded as agreed for 1 SKU.")
    audit(page)

    page.get_by_role("link", name="Agreed: 8").click()
    page.locator(".crumbs").get_by_role("link", name="Decisions").click()
    expect(page.locator("h1")).to_contain_text(f"Agreed packs gain {gain} a year")
    expect(page.locator("#months tbody tr")).to_contain_text(gain)
    expect(page.locator("#grid tbody tr")).to_contain_text("From the first of May")
    expect(page.locator(".chart .legend")).to_contain_text("Still open")

    (agreed,) = client.get("/api/v1/decisions?status=agreed").json()["items"]
    assert (agreed["sku"], agreed["pack"], agreed["one_off_cost"]) == ("MILK", 8, 300)
    assert (agreed["price_change"], money(agreed["net_gain"], "EUR")) == (
        pytest.approx(0.025),
        gain,
    )


def test_the_desk_records_the_pack_that_is_in_its_box(page, client):
    load_small_chain()
    page.goto(f"/runs/{run_study().job.id}/desk?sku=MILK")
    page.get_by_label("Pack", exact=True).fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_be_visible()
    page.get_by_label("Pack", exact=True).fill("6")
    page.get_by_label("Status").select_option("Agreed")
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_role("status")).to_contain_text("Recorded as agreed")
    assert [each["pack"] for each in client.get("/api/v1/decisions").json()["items"]] == [6]
