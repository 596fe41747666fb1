"""Slow, obvious versions of the simulation and its rationing, and the exact one-location result."""

from collections import defaultdict

import numpy as np

from packwise.two_echelon import _kernel as rows


def ration(stock, due, position, daily_mean, carton):
    """`position` leaves out what the centre owes. A carton at a time, to whoever runs out first."""
    sent = [0] * len(due)
    while stock >= carton:
        waiting = [at for at in range(len(due)) if sent[at] < due[at]]
        first = min(waiting, key=lambda at: (position[at] + sent[at]) / daily_mean[at])
        units = min(carton, due[first] - sent[first])
        sent[first] += units
        stock -= units
    return sent


def play(demand, reviews, lead, lot, point, opening, daily_mean, carton, catch_up, warm_up):  # noqa: C901
    """One replication. Positions are added up afresh each time, from a list of shipments."""
    stores, points = range(len(daily_mean)), range(len(lot))
    centre = points[-1] if len(points) > len(stores) else None
    stock, owed, shipments = list(opening), [0 for _ in stores], []
    total, closes = defaultdict(float), []

    def held_or_coming(at):
        return stock[at] + sum(units for _, to, units in shipments if to == at)

    def order(at, position):
        units = 0
        while reviews[day][at] and position + units <= point[at]:
            units += lot[at]
        total[rows.ORDERS, at] += units > 0
        total[rows.ORDERED, at] += units
        return units

    for day, wanted in enumerate(demand):
        if day == warm_up:
            total.clear()
            closes.clear()
        for when, at, units in shipments:
            stock[at] += units * (when == day)
        shipments = [each for each in shipments if each[0] > day]
        for at in stores:
            total[rows.DEMAND, at] += wanted[at]
            total[rows.UNMET, at] += wanted[at] - min(wanted[at], max(stock[at], 0))
            stock[at] -= wanted[at]
            total[rows.SHORT_DAYS, at] += stock[at] < 0
        closes.append(stock[: len(stores)])
        ordered = [order(at, held_or_coming(at) + owed[at]) for at in stores]
        owed = [owed[at] + ordered[at] for at in stores]
        sent = [owed[at] if catch_up or reviews[day][at] else 0 for at in stores]
        if centre and sum(sent) > stock[centre]:
            positions = [held_or_coming(at) for at in stores]
            sent = ration(stock[centre], sent, positions, daily_mean, carton)
        for at in stores:
            shipments.append((day + lead[at], at, sent[at]))
            owed[at] -= sent[at]
            if ordered[at] and owed[at]:
                total[rows.SHORT_ORDERS, at] += 1
                total[rows.SHORTFALL, at] += min(owed[at] / ordered[at], 1)
        if centre:
            stock[centre] -= sum(sent)
            units = order(centre, sum(map(held_or_coming, points)))
            shipments.append((day + lead[centre], centre, units))
        for at in points:
            total[rows.STOCK_DAYS, at] += max(stock[at], 0)
    for at in points:
        total[rows.CLOSING_STOCK, at] = stock[at]
        total[rows.IN_TRANSIT, at] = held_or_coming(at) - stock[at]
    return [[total[row, at] for at in points] for row in range(rows.TOTALS)], closes


def loss(distribution, level):
    """E[max(demand − level, 0)], term by term."""
    units = np.arange(level, level + 1000)
    return float((units - level) @ distribution.pmf(units))


def exact_single_location(over_days, daily_mean, review_days, lead_days, point, lot):
    """Return the (R, s, nQ) service level, fill rate and mean stock.

    After a review the position is uniform on s + 1 … s + Q. It then has to cover the demand of
    `lead_days` to `lead_days + review_days − 1` days, distributed as `over_days` says.
    """
    service, unmet, stock = [], [], []
    for position in range(point + 1, point + lot + 1):
        for days in range(lead_days, lead_days + review_days):
            backorders = loss(over_days(days), position)
            service.append(over_days(days).cdf(position))
            unmet.append(backorders - loss(over_days(days - 1), position))
            stock.append(position - days * daily_mean + backorders)
    return np.mean(service), 1 - np.mean(unmet) / daily_mean, np.mean(stock)
