from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import finish, load, run_study, steady_sales


def test_a_planner_adopts_the_best_settings_and_prints_the_pick_list(page):
    load("skus", "sku,name,unit_cost,price\nCOAT,Wool coat,40,100\n")
    load("stores", "store,name\nA,Ashby\nB,<b>Brook</b>\n")
    load("sales", steady_sales({"COAT": 2}, "AB", 35))
    load("listings", "sku,store,reorder_point,order_up_to\nCOAT,A,99,100\nCOAT,B,0,6\n")
    load("stock", "sku,store,on_hand,next_delivery\nCOAT,A,90,2024-02-12\nCOAT,B,0,2024-02-12\n")
    settings = {"trip_cost": 12.5, "detections": ["cover"], "replenishment_review": "Mon"}
    run = run_study("transfer-simulation", weeks=2, **settings)

    page.goto(f"/runs/{run.job.id}")
    expect(page.locator("h1")).to_contain_text("would have gained €")
    expect(page.locator(".chart .ytick", has_text="No transfers")).to_be_visible()
    page.get_by_role("link", name="Adopt the best settings").click()
    expect(page.get_by_label("Method", exact=True)).to_have_value(run.summary["best_detection"])
    expect(page.get_by_label("Flat cost")).to_have_value("12.5")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    finish(run.job.id + 1)

    expect(page.locator("h1")).to_contain_text("in 1 trip on 5 Feb 2024")
    expect(page.locator(".chart .textpoint", has_text="<b>Brook</b>")).to_be_visible()
    audit(page)
    page.locator("#grid").get_by_role("link", name="1", exact=True).click()
    expect(page.get_by_text("The receiver has 0 and expects to sell 14.0")).to_be_visible()
    page.go_back()
    page.get_by_role("link", name="Pick lists").click()
    page.emulate_media(media="print")
    expect(page.get_by_role("heading", name="Pick at A Ashby")).to_be_visible()
    expect(page.get_by_role("link", name="Download CSV")).to_be_hidden()
