from playwright.sync_api import expect

from app.work.waiting import see_through
from tests.support.browsers import audit
from tests.support.data import stored

EXPORT = "Lista de artigos\n\nNosso;Descrição;Custo\n001;Pão;1,25 €\n002;<b>Chá</b>;2\n003;Sal;?\n"


def test_a_planner_checks_a_file_loads_its_good_rows_and_takes_them_back(page):
    page.goto("/imports")
    file = {"name": "artigos.csv", "mimeType": "text/csv", "buffer": EXPORT.encode("cp1252")}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("cell", name="<b>Chá</b>")).to_be_visible()
    expect(page.get_by_text("No column holds it")).to_be_visible()
    page.locator("#column-sku").select_option("Nosso")
    page.get_by_role("button", name="Check the file").click()
    page.wait_for_url("**/imports/1")
    see_through(1)

    expect(page.locator(".answer")).to_have_text("This adds 2 SKUs and changes 0.")
    audit(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download every fault").click()
    assert "6,Custo," in download.value.path().read_text()
    page.get_by_role("button", name="Import only the 2 good rows").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    see_through(1)
    expect(page.locator(".answer")).to_contain_text("2 added")
    assert stored("skus", "sku", "name", "unit_cost")[0] == ("001", "Pão", "1.25")

    page.get_by_text("Loaded by mistake?").click()
    page.get_by_role("link", name="Delete the 2 SKUs that it added").click()
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("status")).to_have_text("Deleted 2 SKUs.")
