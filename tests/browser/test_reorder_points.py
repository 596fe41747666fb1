from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import finish, load, load_small_chain, stored


def test_a_planner_sets_levels_checks_an_item_and_applies_them(page):
    load_small_chain()
    load("stores", "store,name\nS1,<b>Hill</b>\n")
    load("stock", "sku,store,on_hand\nSOAP,S1,0\n")
    page.goto("/runs/new?study=reorder-points")
    page.get_by_label("Risk of running out").fill("120")
    page.get_by_text("Seasons and sales").click()
    page.get_by_label("Multipliers", exact=True).fill("2024-12-30 to 2025-01-31, 2")
    page.get_by_role("button", name="Start the run").click()
    expect(page.locator("#field-stockout_probability-help")).to_contain_text("less than 100%")
    page.get_by_label("Risk of running out").fill("2")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    finish(int(page.url.rpartition("/")[2]))

    expect(page.locator("h1")).to_contain_text("Levels are set for 3 SKUs in 2 stores")
    page.get_by_role("link", name="By store", exact=True).click()
    expect(page.locator(".chart .ytick", has_text="S1 <b>Hill</b>")).to_be_visible()
    audit(page)
    page.get_by_role("link", name="Today's orders").first.click()
    expect(page.locator("h1")).to_contain_text("Place 1 order")
    page.get_by_role("link", name="SOAP").click()
    expect(page.get_by_text("2 times the usual")).to_be_visible()
    expect(page.locator(".chart .annotation", has_text="Reorder at")).to_be_visible()
    expect(page.locator(".chart .legend", has_text="Ideal-stock rule")).to_be_visible()

    page.get_by_role("link", name="This SKU in every store").click()
    page.get_by_role("link", name="Apply to listings").click()
    audit(page)
    page.get_by_role("button", name="Apply to 6 listings").click()
    expect(page.get_by_role("status")).to_contain_text("Applied to 6 listings")
    assert all(point for (point,) in stored("listings", "reorder_point"))
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("This run's levels were undone")).to_be_visible()
    assert not any(point for (point,) in stored("listings", "reorder_point"))
