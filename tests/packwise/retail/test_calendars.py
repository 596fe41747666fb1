"""The calendar against its slow reading, and the reference simulator against days done by hand."""

from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from packwise.inventory.simulator import in_lots, simulate, up_to
from packwise.retail.calendars import NEVER, NO_ORDER, Calendars
from packwise.retail.days import day_number
from tests.support import calendars as slow

THURSDAY = date(2026, 12, 17)


@given(st.lists(slow.calendars(), min_size=1, max_size=3), st.integers(0, 6))
def test_a_schedule_is_what_counting_the_days_gives(calendars, offset):
    start, days = slow.MONDAY + timedelta(offset), range(0, 60, 1)
    schedule = Calendars.of(calendars).schedule(start, len(days))
    for at, calendar in enumerate(calendars):
        arrivals, deliveries = slow.arrivals(calendar, start), slow.delivery_days(calendar, start)
        is_open = [slow.is_open(calendar, start + timedelta(day)) for day in range(220)]
        assert schedule.arrival[at].tolist() == [arrivals.get(day, NO_ORDER) for day in days]
        assert schedule.on_sale[at].tolist() == is_open[: len(days)]
        for day in days[offset::7]:
            assert schedule.cover_days[at, day] == slow.cover_days(calendar, start, day)
            following = min(each for each in deliveries if each > day)
            assert schedule.days_to_delivery[at, day] == following - day - 1
            order = min(each for each in arrivals if each >= day)
            covered = is_open[order + 1 :][: slow.cover_days(calendar, start, order)]
            assert schedule.selling_days[at, day] == sum(covered)


def test_thursdays_order_catches_saturdays_truck():
    evening, arrival = Calendars.of([slow.weekly({1, 5}, 2)]).next_order(THURSDAY)
    assert (evening.item(), arrival.item()) == (0, 2)


def test_the_last_order_lasts_only_until_the_item_ends():
    ending = slow.weekly({4}, 1)._replace(closed=((day_number(THURSDAY) + 4, NEVER),))
    schedule = Calendars.of([ending]).schedule(THURSDAY, 9)
    assert schedule.arrival[0].tolist() == [1] + [NO_ORDER] * 8
    assert (schedule.cover_days[0, 0], schedule.selling_days[0, 0]) == (3, 3)
    assert Calendars.of([ending]).next_order(THURSDAY + timedelta(1))[1].item() == NO_ORDER


def test_a_day_is_delivery_sales_expiry_count_and_order():
    def rule(evening, stock, due):
        return up_to(stock + sum(due.values()), 2, 5, 4)

    days = simulate([1, 1, 3, 6, 0], {n: n + 2 for n in range(5)}, rule, 5, selling_days=2)
    # Three of the opening five expire on the second evening, and two packs come two days later.
    assert [day.expired for day in days] == [0, 3, 0, 0, 2]
    assert [day.ordered for day in days] == [0, 8, 0, 4, 0]
    assert [day.delivered for day in days] == [0, 0, 0, 8, 0]
    assert [day.unmet for day in days] == [0, 0, 3, 0, 0]
    assert [day.closing for day in days] == [4, 0, 0, 2, 0]


def test_shoppers_who_wait_are_served_first():
    def rule(evening, stock, due):
        return in_lots(stock + sum(due.values()), 0, 2)

    days = simulate([4, 1], {0: 1}, rule, 1, backorders=True)
    assert [(day.unmet, day.closing, day.ordered) for day in days] == [(3, -3, 4), (0, 0, 0)]
