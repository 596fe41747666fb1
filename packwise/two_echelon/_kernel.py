"""Playing a centre and its locations day by day."""

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel

TOTALS = 10
(
    DEMAND,
    UNMET,
    SHORT_DAYS,
    STOCK_DAYS,
    ORDERS,
    ORDERED,
    SHORT_ORDERS,
    SHORTFALL,
    CLOSING_STOCK,
    IN_TRANSIT,
) = range(TOTALS)
"""The rows of `play_days`' totals. SHORTFALL adds up the missing share of each short order."""


@kernel
def play_days(  # noqa: C901 - the day's events read best in one place
    demand: Floats,
    reviews: Bools,
    lead_days: Ints,
    lot_size: Floats,
    reorder_point: Floats,
    opening_stock: Floats,
    daily_mean: Floats,
    carton: float,
    catch_up: bool,
    warm_up_days: int,
    net_stock: Floats,
) -> Floats:
    """Return totals after the warm-up, shape (replications, TOTALS, stock points).

    A day is deliveries, demand, reviews, then shipments. `demand` is (replications, days,
    locations) and `reviews` (days, points). A point beyond the locations is the centre; without
    one, supply is unlimited. What the centre owes follows on any day if `catch_up`, or else at the
    location's next review. Closing stock less backorders is written to `net_stock`, shape
    (locations, replications, counted days), unless that is empty.
    """
    replications, days, locations = len(demand), len(reviews), len(daily_mean)
    points = len(lot_size)
    stocked = points > locations
    last_slot = 1
    while last_slot < lead_days.max():
        last_slot = 2 * last_slot + 1
    totals = np.zeros((replications, TOTALS, points))
    ordered, due, sent = np.zeros(locations), np.zeros(locations), np.zeros(locations)

    for replication in range(replications):
        total = totals[replication]
        arriving = np.zeros((last_slot + 1, points))
        # A position counts stock, transit and what the centre owes; the centre's is its echelon's.
        stock, position, owed = opening_stock.copy(), opening_stock.copy(), np.zeros(locations)
        echelon = opening_stock.sum()
        for day in range(days):
            if day == warm_up_days:
                total[:] = 0
            today, wanted = arriving[day & last_slot], demand[replication, day]
            for at in range(locations):
                left = stock[at] + today[at] - wanted[at]
                today[at] = 0
                stock[at] = left
                position[at] -= wanted[at]
                total[DEMAND, at] += wanted[at]
                total[UNMET, at] += min(wanted[at], max(-left, 0.0))
                total[SHORT_DAYS, at] += left < 0
                total[STOCK_DAYS, at] += max(left, 0.0)
            if net_stock.size and day >= warm_up_days:
                for at in range(locations):
                    net_stock[at, replication, day - warm_up_days] = stock[at]

            all_due = 0.0
            for at in range(locations):
                echelon -= wanted[at]
                ordered[at] = 0
                if reviews[day, at] and position[at] <= reorder_point[at]:
                    ordered[at] = _order(position[at], reorder_point[at], lot_size[at])
                    position[at] += ordered[at]
                    owed[at] += ordered[at]
                    total[ORDERS, at] += 1
                    total[ORDERED, at] += ordered[at]
                due[at] = owed[at] if catch_up or reviews[day, at] else 0.0
                all_due += due[at]

            short = False
            if stocked:
                stock[locations] += today[locations]
                today[locations] = 0
                short = all_due > stock[locations]
            if short:
                ration(stock[locations], due, position, owed, daily_mean, carton, sent)
            all_sent = 0.0
            for at in range(locations if all_due else 0):
                if due[at]:
                    units = sent[at] if short else due[at]
                    arriving[(day + lead_days[at]) & last_slot, at] += units
                    owed[at] -= units
                    all_sent += units
                    if ordered[at] and owed[at]:
                        total[SHORT_ORDERS, at] += 1
                        total[SHORTFALL, at] += min(owed[at] / ordered[at], 1.0)

            if stocked:
                stock[locations] -= all_sent
                total[STOCK_DAYS, locations] += stock[locations]
                if reviews[day, locations] and echelon <= reorder_point[locations]:
                    units = _order(echelon, reorder_point[locations], lot_size[locations])
                    arriving[(day + lead_days[locations]) & last_slot, locations] += units
                    echelon += units
                    total[ORDERS, locations] += 1
                    total[ORDERED, locations] += units
        for at in range(points):
            total[CLOSING_STOCK, at] = stock[at]
            total[IN_TRANSIT, at] = arriving[:, at].sum()
    return totals


@kernel
def _order(position: float, reorder_point: float, lot_size: float) -> float:
    return (np.floor((reorder_point - position) / lot_size) + 1) * lot_size


@kernel
def ration(
    stock: float,
    due: Floats,
    position: Floats,
    owed: Floats,
    daily_mean: Floats,
    carton: float,
    sent: Floats,
) -> None:
    """Share out too little `stock` into `sent`: each carton goes to whoever would run out first.

    Handing out thousands of cartons singly would be slow, so a bisection first finds a run-out
    time that the stock can bring everyone up to.
    """
    sent[:] = 0
    if stock < carton:
        return
    low, high = 1e300, -1e300
    for at in range(len(due)):
        if due[at]:
            low = min(low, (position[at] - owed[at]) / daily_mean[at] - 1)
            high = max(high, position[at] / daily_mean[at] + 1)
    left = stock
    for _ in range(40):
        if left < 8 * carton:
            break
        days = (low + high) / 2
        needed = 0.0
        for at in range(len(due)):
            needed += _to_last(days * daily_mean[at] - position[at] + owed[at], due[at], carton)
        if needed > stock:
            high = days
            continue
        low, left = days, stock - needed
        for at in range(len(due)):
            sent[at] = _to_last(days * daily_mean[at] - position[at] + owed[at], due[at], carton)
    _share_singly(left, due, position, owed, daily_mean, carton, sent)


@kernel
def _share_singly(
    left: float,
    due: Floats,
    position: Floats,
    owed: Floats,
    daily_mean: Floats,
    carton: float,
    sent: Floats,
) -> None:
    while left >= carton:
        first, soonest = -1, 1e300
        for at in range(len(due)):
            if sent[at] < due[at]:
                days = (position[at] - owed[at] + sent[at]) / daily_mean[at]
                if days < soonest:
                    first, soonest = at, days
        units = min(carton, due[first] - sent[first])
        sent[first] += units
        left -= units


@kernel
def _to_last(lacking: float, due: float, carton: float) -> float:
    """The whole cartons that make up what is lacking, but no more than is due."""
    return min(max(np.ceil(lacking / carton), 0.0) * carton, due)
