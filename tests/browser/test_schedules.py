import pytest
from playwright.sync_api import expect

from app.database import reading
from app.schedules import firing, saved
from packwise.studies.registry import STUDIES
from tests.support.data import finish
from tests.support.departments import load_two_departments, quick_settings


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_any_studys_schedule_survives_its_form_and_repeats_its_result(page, study):
    load_two_departments()
    spec = saved.ScheduleSpec(study=study.name, settings=quick_settings(study), cron="0 2 1 * *")
    schedule = saved.save(spec)
    first = finish(firing.fire_now(schedule.id).id)

    page.goto(f"/schedules/{schedule.id}")
    page.get_by_role("button", name="Save the schedule").click()
    expect(page.get_by_role("status")).to_have_text("The schedule is saved.", timeout=30_000)
    with reading() as session:
        assert saved.spec_of(saved.find(session, schedule.id)) == saved.spec_of(schedule)

    second = finish(firing.fire_now(schedule.id).id)
    assert second.tables == first.tables | ({"changes": []} if study.watch else {})
    page.goto(f"/runs/{second.job.id}")
    expect(page.locator(".note.good")).to_contain_text(first.job.headline)
