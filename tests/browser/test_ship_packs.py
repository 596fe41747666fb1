import re

from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import SALES, SKUS, load_small_chain, run_study


def upload(page, step, content):
    page.goto("/")
    page.get_by_role("link", name=step).click()
    file = {"name": "data.csv", "mimeType": "text/csv", "buffer": content.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload").click()


def test_a_buyer_goes_from_files_to_the_pack_to_ask_for(service, page):
    upload(page, "Import your SKUs", SKUS.replace("sku,", "Our ref,", 1))
    expect(page.get_by_text("No column holds it")).to_be_visible()
    page.locator("#column-sku").select_option("Our ref")
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Import").click()
    expect(page.locator(".answer")).to_contain_text("3 added")
    upload(page, "Import your sales", SALES)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Import").click()
    expect(page.locator(".answer")).to_contain_text("2,184 added")

    page.get_by_role("link", name="New run").click()
    page.get_by_label("Tolerance").fill("-3")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_text("Must be at least 0%")).to_be_visible()
    expect(page.get_by_label("Tolerance")).to_have_value("-3")
    audit(page)
    page.get_by_label("Tolerance").fill("1")
    page.get_by_role("button", name="Start the run").click()

    expect(page.locator("h1")).to_contain_text("Change the pack of 2 of 2 SKUs to save €")
    expect(page.get_by_text("No unit cost in the catalogue")).to_be_visible()
    page.get_by_role("link", name="Today's pack", exact=True).click()
    page.get_by_role("link", name="Today's pack", exact=True).click()
    expect(page.locator("#grid tbody tr").first).to_contain_text("SOAP")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download workbook").click()
    assert download.value.suggested_filename.endswith(".xlsx")

    page.get_by_role("link", name="MILK").click()
    expect(page.locator("h1")).to_contain_text(re.compile(r"Ask for \d instead of 24.*spoilage"))
    expect(page.locator(".chart .annotation", has_text="Today 24")).to_be_visible()
    audit(page)

    page.get_by_label("Find a product").fill("soap")
    page.get_by_label("Find a product").press("Enter")
    expect(page.locator("#studies")).to_contain_text(re.compile(r"Ask for \d+ instead of 2:"))
    expect(page.locator("#sales .plot-container")).to_be_visible()
    audit(page)
    page.get_by_role("link", name="Today", exact=True).click()
    expect(page.locator("#savings li")).to_contain_text(["Whole milk", "Hand soap"])
    audit(page)


def test_a_planner_edits_a_sku_cancels_a_run_and_deletes_it(page):
    load_small_chain()
    page.goto("/data/skus")
    page.get_by_label("Search").fill("frying")
    page.get_by_label("Search").press("Enter")
    page.get_by_role("link", name="PAN").click()
    page.get_by_role("link", name="Edit this SKU").click()
    page.get_by_label("Unit cost").fill("12.5")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved.")
    assert run_study().tables["skipped"] == []

    page.get_by_role("link", name="All about this SKU").click()
    page.get_by_role("link", name="Run again: Ship packs").click()
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("heading", name="Cancelled")).to_be_visible()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#grid tbody tr")).to_have_count(1)
