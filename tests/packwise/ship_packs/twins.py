"""Slow, obvious versions of both methods, for one store and one pack, in exact fractions."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from packwise.inventory.simulator import simulate, up_to
from tests.support import calendars


@dataclass
class Shop:
    sales: list
    delivery_days: set
    lead_days: int
    min_display: int
    shelf: int
    reorder_point: int | None
    order_up_to: int | None
    own_calendar: tuple | None = None

    @property
    def calendar(self):
        return self.own_calendar or calendars.weekly(self.delivery_days, self.lead_days)


def weeks_of(start, days):
    """Return the day numbers in each ISO week."""
    weeks = {}
    for day in range(days):
        weeks.setdefault((start + timedelta(day)).isocalendar()[:2], []).append(day)
    return list(weeks.values())


def carried_weeks(shop, start):
    weeks = weeks_of(start, len(shop.sales))
    selling = [at for at, week in enumerate(weeks) if any(shop.sales[day] for day in week)]
    return weeks[selling[0] : selling[-1] + 1] if selling else []


def levels(shop, demand_to_cover):
    point = shop.reorder_point
    if point is None:
        point = shop.min_display + demand_to_cover
        if shop.order_up_to is not None:
            point = min(point, shop.order_up_to)
    return point, point if shop.order_up_to is None else shop.order_up_to


def replay(shop, start, product, pack, share, safety_days, second=None, second_days=()):
    """Play the reference simulator. Returns totals and daily orders.

    What arrives on one of `second_days` comes in packs of `second`.
    """
    forecast = []
    for week in weeks_of(start, len(shop.sales)):
        forecast += [Fraction(sum(shop.sales[day] for day in week)) / len(week)] * len(week)
    forecast += [sum(forecast[-7:]) / len(forecast[-7:])] * 200
    life = (product.shelf_life_days or math.inf) - product.removal_days

    def levels_on(day):
        cover = min(calendars.cover_days(shop.calendar, start, day) + safety_days, life)
        return levels(shop, sum(forecast[day + 1 : day + 1 + cover]))

    def on_second(day):
        return min(day, len(shop.sales) - 1) in second_days

    def size(day):
        return second if on_second(day) else pack

    def rule(evening, stock, due):
        arrival = first + arrivals[evening]
        return up_to(stock + sum(due.values()), *levels_on(first + evening), size(arrival))

    totals, placed = Counter(), [0] * len(shop.sales)
    if not (days := [day for week in carried_weeks(shop, start) for day in week]):
        return totals, placed
    first = days[0]
    arrivals = calendars.arrivals(shop.calendar, start + timedelta(first))
    arrivals.pop(-1, None)
    opening = math.floor(levels_on(first)[0]) + math.ceil(share * size(first))
    totals.update(units=opening, in_seconds=opening * on_second(first))
    played = simulate([shop.sales[day] for day in days], arrivals, rule, opening, selling_days=life)
    full_price_days = (product.shelf_life_days or math.inf) - product.markdown_days
    for evening, day in enumerate(played):
        placed[first + evening] = day.ordered
        totals.update(
            overflow=min(day.delivered, max(day.on_shelf - shop.shelf, 0)),
            marked_down=sum(n for age, n in day.sold_by_age.items() if age >= full_price_days),
            lost=day.unmet,
            spoiled=day.expired,
            stock_days=day.closing,
            orders=day.ordered > 0,
            units=day.ordered,
            in_seconds=day.ordered and day.ordered * on_second(first + arrivals[evening]),
        )
    return totals, placed


def formula(shop, start, product, first, safety_days, second=None, second_days=()):
    """Follow the equations of docs/ship-packs.md literally, a week at a time."""
    review, lead = Fraction(7, len(shop.delivery_days)), shop.lead_days
    life = (product.shelf_life_days or math.inf) - product.removal_days
    totals, position = Counter(), None
    for week in carried_weeks(shop, start):
        part, pack = Fraction(len(week), 7), second if week[0] in second_days else first
        demand = sum(shop.sales[day] for day in week) / part
        in_review, in_lead = demand * review / 7, demand * lead / 7
        point, level = levels(shop, demand / 7 * min(lead + review + safety_days, life))
        position = Fraction(point) / 2 if position is None else position
        placed = max(1, math.ceil((level - position) / pack)) * pack if position <= point else 0
        order = placed or pack
        stock = position + (review - lead) / review * (placed - in_review / 2) - in_lead / 2
        lost = max(in_review - position - placed, 0) * 7 / review
        excess = max(min(position, point) - in_lead, 0) + order - shop.shelf
        weekly = {
            "sold": demand - lost,
            "lost": lost,
            "orders": demand / order,
            "stock_days": 7 * max(stock, 0),
            "overflow": demand / order * min(order, max(excess, 0)),
            "squared_order_weeks": order**2,
        }
        if product.shelf_life_days and demand:
            cover = 7 * order / demand
            late = cover - max(product.shelf_life_days - product.markdown_days, 0)
            window = min(product.markdown_days, product.shelf_life_days) - product.removal_days
            weekly["spoiled"] = max(0, cover - life) * demand / 7
            weekly["marked_down"] = max(min(late, window), 0) * demand / 7
        elif product.shelf_life_days:
            weekly["spoiled"] = order
        weekly["units"] = weekly["sold"] + weekly.get("spoiled", 0)
        weekly["in_seconds"] = weekly["units"] * (week[0] in second_days)
        totals.update({name: value * part for name, value in weekly.items()})
        position = max(position + placed - in_review, 0)
    return totals
