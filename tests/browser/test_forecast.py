from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import finish, load, load_small_chain


def test_a_planner_makes_a_forecast_and_looks_at_a_sku_and_a_store(page):
    load_small_chain()
    load("promotions", "sku,start,end\nSOAP,2024-11-04,2024-11-10\n")
    load("availability", "sku,store,date,in_stock\nSOAP,S1,2024-10-02,no\n", grain="day")
    page.goto("/")
    page.get_by_role("link", name="Forecast", exact=True).first.click()
    page.get_by_role("link", name="Make a forecast").click()
    page.get_by_label("Forecast the next").fill("14")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    finish(int(page.url.rpartition("/")[2]))

    expect(page.locator("h1")).to_contain_text("of 3 SKUs in the 14 days")
    audit(page)
    page.get_by_role("link", name="SOAP", exact=True).click()
    for mark in ("Band", "Promotion", "Empty shelves"):
        expect(page.locator(".chart .legend", has_text=mark)).to_be_visible()
    audit(page)
    page.get_by_role("link", name="Stores", exact=True).click()
    page.get_by_role("link", name="S2", exact=True).click()
    expect(page.locator("h1")).to_contain_text("Store S2")
    expect(page.get_by_text("A plain mean of 13 weeks", exact=True)).to_be_visible()
