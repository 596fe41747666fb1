"""Slow, obvious versions of both methods, for one store and one pack, in exact fractions."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction


@dataclass
class Shop:
    sales: list
    delivery_days: set
    lead_days: int
    min_display: int
    shelf: int
    reorder_point: int | None
    order_up_to: int | None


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
    """Track every delivery as a batch with its day of arrival. Returns totals and daily orders.

    What arrives on one of `second_days` comes in packs of `second`.
    """
    forecast = []
    for week in weeks_of(start, len(shop.sales)):
        forecast += [Fraction(sum(shop.sales[day] for day in week)) / len(week)] * len(week)
    forecast += [sum(forecast[-7:]) / len(forecast[-7:])] * 40
    life = (product.shelf_life_days or math.inf) - product.removal_days
    lead = max(shop.lead_days, 1)

    def delivers(day):
        return (start + timedelta(day)).weekday() in shop.delivery_days

    def levels_on(day):
        following = next(
            later for later in range(day + lead + 1, day + lead + 8) if delivers(later)
        )
        cover = min(following - day - 1 + safety_days, life)
        return levels(shop, sum(forecast[day + 1 : day + 1 + cover]))

    def on_second(day):
        return min(day, len(shop.sales) - 1) in second_days

    totals, placed, due, batches = Counter(), [0] * len(shop.sales), {}, []
    days = [day for week in carried_weeks(shop, start) for day in week]
    if days:
        size = second if on_second(days[0]) else pack
        opening = math.floor(levels_on(days[0])[0]) + math.ceil(share * size)
        batches = [[days[0], opening]]
        totals.update(units=opening, in_seconds=opening * on_second(days[0]))
    for day in days:
        if delivery := due.pop(day, 0):
            batches.append([day, delivery])
            excess = sum(units for _, units in batches) - shop.shelf
            totals["overflow"] += min(delivery, max(excess, 0))
        wanted = shop.sales[day]
        for batch in batches:
            taken = min(wanted, batch[1])
            wanted, batch[1] = wanted - taken, batch[1] - taken
            totals["sold"] += taken
            days_left = batch[0] + (product.shelf_life_days or math.inf) - day
            totals["marked_down"] += taken if days_left <= product.markdown_days else 0
        totals["lost"] += wanted
        totals["spoiled"] += sum(units for came, units in batches if day - came + 1 >= life)
        batches = [batch for batch in batches if day - batch[0] + 1 < life]
        stock = sum(units for _, units in batches)
        totals["stock_days"] += stock
        if delivers(day + lead):
            point, level = levels_on(day)
            position = stock + sum(due.values())
            if position <= point:
                order = size = second if on_second(day + lead) else pack
                while position + order < level:
                    order += size
                placed[day] = due[day + lead] = order
                totals.update(orders=1, units=order, in_seconds=order * on_second(day + lead))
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
