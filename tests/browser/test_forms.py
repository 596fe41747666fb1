from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import load, load_small_chain, stored


def test_delete_counts_again_when_the_boxes_changed_after_the_count(page):
    load_small_chain()
    page.goto("/data/sales/delete?start=2024-03-01&end=2024-03-01")
    expect(page.locator(".answer")).to_contain_text("6 figures")
    page.get_by_label("SKU", exact=True).fill("MILK")
    page.get_by_label("Store").fill("S1")
    page.get_by_role("button", name="Delete").click()
    expect(page.locator(".answer")).to_contain_text("1 figure of")
    assert len(stored("sales", "units")) == 6 * 364
    audit(page)
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("status")).to_have_text("Deleted 1 figure of sales.")


def test_a_closure_of_all_stores_is_corrected_saved_and_deleted(page):
    load("closures", "store,start\nS1,2026-12-25\n")
    page.goto("/data/closures/edit")
    page.get_by_label("First day").fill("2026-12-25")
    page.get_by_label("Last day").fill("2026-12-24")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".error")).to_contain_text("before it starts")
    page.get_by_label("Last day").fill("2026-12-26")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved.")
    page.goto("/data/closures")
    audit(page)
    page.get_by_role("link", name="All stores").click()
    page.get_by_role("link", name="Delete…").click()
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("status")).to_have_text("Deleted 1 closure.")
    assert stored("closures", "store") == [("S1",)]


def test_a_double_click_makes_one_token_and_shows_it(page):
    page.goto("/admin/tokens")
    page.get_by_label("Name").fill("erp")
    page.get_by_role("button", name="Create token").dblclick()
    expect(page.locator(".secret")).to_contain_text("pw_")
    page.reload()
    expect(page.get_by_role("cell", name="erp")).to_have_count(1)


def test_a_name_keeps_its_two_lines(page):
    load("skus", 'sku,name\nMILK,"Whole milk\n1 litre"\n')
    page.goto("/data/skus/edit?sku=MILK")
    page.get_by_label("Price").fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved.")
    assert stored("skus", "name", "price") == [("Whole milk\n1 litre", "2")]
