import re

from playwright.sync_api import expect

from tests.support.data import finish, load_small_chain


def start(page):
    """Start the run, work it to its end in this process, and wait for its result."""
    page.get_by_role("button", name="Start the run").click()
    page.wait_for_url(re.compile(r"/runs/\d+$"))
    finish(int(page.url.rpartition("/")[2]))
    page.goto(page.url)


def test_a_planner_types_in_stores_and_then_follows_a_link_from_a_sku(page):
    page.goto("/runs/new?study=fresh")
    page.get_by_label("Store, row 3", exact=True).fill("Harbour")
    page.get_by_label("Mean demand, row 3").fill("25")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_label("Standard deviation, row 3")).to_have_accessible_description(
        "Is required."
    )
    page.get_by_label("Standard deviation, row 3").fill("8")
    start(page)
    expect(page.locator("h1")).to_contain_text(re.compile("Hold .* at the DC and .* in stores"))
    expect(page.get_by_text("3 stores with a demand of 152 units a day")).to_be_visible()
    expect(page.locator("td[title=Proposed]")).to_have_count(4)
    expect(page.locator(".chart .xtick", has_text="No limit")).to_be_visible()

    load_small_chain()
    page.goto("/runs/new?study=fresh&skus=MILK")
    start(page)
    expect(page.locator("h1")).to_contain_text("Whole milk")
    expect(page.get_by_role("heading", name="Pack size")).to_be_visible()
