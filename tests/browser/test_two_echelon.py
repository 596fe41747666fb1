from playwright.sync_api import expect

from tests.support.data import finish, load, load_small_chain, stored


def test_a_planner_tunes_reorder_points_and_applies_them(page):
    load_small_chain()
    load("skus", "sku,layer_units,pallet_units\nSOAP,40,200\n")
    page.goto("/runs/new?study=two-echelon")
    service_level = page.get_by_label("Service level", exact=True)
    service_level.fill("100")
    page.get_by_label("Tune by simulation").check()
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_text("Must be less than 100%")).to_be_visible()
    service_level.fill("99")
    page.locator("summary", has_text="Simulation").click()
    page.get_by_label("Replications").fill("4")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    finish(int(page.url.rpartition("/")[2]))

    expect(page.locator("h1")).to_contain_text("of stock across 2 SKUs")
    expect(page.locator(".chart .plot-container")).to_have_count(4)
    page.get_by_role("link", name="Apply to listings").click()
    page.get_by_role("button", name="Apply to 4 listings").click()
    expect(page.get_by_role("status")).to_contain_text("Applied to 4 listings")
    assert ("SOAP", "S2") in stored("listings", "sku", "store")

    page.get_by_role("link", name="SOAP").click()
    page.get_by_role("combobox", name="Location").select_option("S2")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#lots")).to_contain_text("At S2:")
    expect(page.locator("#lots thead")).to_contain_text("Pallet of 200")
