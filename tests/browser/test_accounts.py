from playwright.sync_api import expect

from tests.support.browsers import audit
from tests.support.data import load_small_chain


def test_an_invited_planner_signs_in_and_schedules_their_department(page):
    load_small_chain()
    page.goto("/admin/users")
    page.get_by_label("Email").fill("buyer@example.com")
    page.get_by_label("Role").select_option("Planner")
    page.get_by_label("Home").check()
    page.get_by_role("button", name="Add user").click()
    link = page.locator(".secret").inner_text()

    page.context.clear_cookies()
    page.goto(link)
    page.get_by_label("New password").fill("correct horse")
    page.get_by_role("button", name="Save and sign in").click()
    page.get_by_role("link", name="buyer@example.com").click()
    page.get_by_role("button", name="Sign out").click()
    page.goto("/schedules/new")
    audit(page)
    page.get_by_label("Email").fill("buyer@example.com")
    page.get_by_label("Password").fill("correct horse")
    page.get_by_role("button", name="Sign in").click()

    expect(page.get_by_label("Department").locator("option")).to_have_text(["All", "Home"])
    page.get_by_label("Sun").uncheck()
    page.get_by_label("Time", exact=True).fill("03:15")
    page.get_by_label("Time zone").select_option("Europe/Lisbon")
    page.get_by_role("button", name="Save the schedule").click()
    expect(page.get_by_role("row", name="All SKUs")).to_contain_text("03:15")
    page.get_by_role("link", name="All SKUs").click()
    expect(page.get_by_label("Sun")).not_to_be_checked()
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Lisbon")
