"""The weekly formula of Pereira (2016), equations 4.1 to 4.19, with the repairs in the docs."""

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel
from packwise.ship_packs._chain import Chain
from packwise.ship_packs._inputs import Product
from packwise.ship_packs._quantities import Player, Switch, Totals

_SOLD, _LOST, _SPOILED, _MARKED_DOWN, _OVERFLOW, _STOCK_DAYS, _ORDERS, _SQUARED_ORDER = range(8)
_IN_SECONDS = 8


def formula(product: Product, chain: Chain) -> Player:
    """Set up to estimate each week from one review cycle at that week's rate of sale."""
    history = chain.history
    review_days, lead_days = chain.calendars.gap_days, chain.calendars.lead_days
    cover_days = np.minimum(lead_days + review_days + chain.safety_days, product.selling_days)
    daily_forecast = history.sum_by_week(chain.forecast) / history.week_days
    # Summing sevenths can give 2.9999999, which must trigger an order as 3 does.
    by_rule = (chain.min_display[:, None] + daily_forecast * cover_days[:, None]).round(9)
    point, level = chain.levels(by_rule)
    daily_demand = history.weekly_units / history.week_days
    keeps = product.shelf_life_days is None

    dc_weekly = 7 * chain.sum_by_dc(daily_demand)
    mean = np.average(dc_weekly, axis=1, weights=history.week_days, keepdims=True)
    variance = np.average((dc_weekly - mean) ** 2, axis=1, weights=history.week_days, keepdims=True)

    def play(packs: Floats, switch: Switch) -> Totals:
        results = _step_weeks(
            np.ascontiguousarray(daily_demand),
            np.ascontiguousarray(point),
            np.ascontiguousarray(level),
            history.week_days,
            np.searchsorted(history.week_edges, chain.first_day),
            np.searchsorted(history.week_edges, chain.stop_day),
            review_days,
            lead_days,
            chain.shelf_capacity,
            packs,
            0.0 if keeps else float(product.selling_days),
            0.0 if keeps else float(product.full_price_days),
            switch.packs,
            switch.in_season[history.week_edges[:-1]],
            switch.largest_taken,
        )
        lumpiness = chain.sum_by_dc(results[_SQUARED_ORDER]) / history.days / 6
        shipped = results[_SOLD] + results[_SPOILED]
        return Totals(
            lost=results[_LOST],
            spoiled=results[_SPOILED],
            marked_down=results[_MARKED_DOWN],
            overflow=results[_OVERFLOW],
            stock_days=results[_STOCK_DAYS],
            orders=results[_ORDERS],
            order_deviation=np.sqrt(product.supplier_lead_days / 7 * variance + lumpiness),
            second_share=results[_IN_SECONDS] / np.where(shipped > 0, shipped, 1),
        )

    return play


@kernel
def _step_weeks(
    daily_demand: Floats,
    reorder_point: Floats,
    order_up_to: Floats,
    week_days: Ints,
    first_week: Ints,
    stop_week: Ints,
    review_days: Floats,
    lead_days: Ints,
    shelf_capacity: Floats,
    packs: Floats,
    selling_days: float,
    full_price_days: float,
    second_packs: Floats,
    in_season: Bools,
    largest_taken: Floats,
) -> Floats:
    """Return totals of shape (9, stores, packs). `selling_days` is 0 for goods that keep."""
    results = np.zeros((9, len(daily_demand), len(packs)))
    perishes = selling_days > 0
    for store in range(len(daily_demand)):
        review, lead, shelf = review_days[store], lead_days[store], shelf_capacity[store]
        positions = np.full(len(packs), reorder_point[store, first_week[store]] / 2)
        for week in range(first_week[store], stop_week[store]):
            rate, days = daily_demand[store, week], week_days[week]
            point, level = reorder_point[store, week], order_up_to[store, week]
            in_review, in_lead = rate * review, rate * lead
            largest = np.inf if in_season[week] else largest_taken[store]
            for index in range(len(packs)):
                second = second_packs[index] <= largest
                pack = second_packs[index] if second else packs[index]
                position = positions[index]
                # The margins stop rounding error from adding a pack or dropping an order.
                count = max(np.ceil((level - position) / pack - 1e-7), 1.0)
                placed = count * pack if position <= point + 1e-7 else 0.0
                order = max(placed, pack)
                stock = position + (review - lead) / review * (placed - in_review / 2) - in_lead / 2
                lost = max(in_review - position - placed, 0.0) * days / review
                orders = rate * days / order
                after_delivery = max(min(position, point) - in_lead, 0.0) + order
                spoiled = max(order - selling_days * rate, 0.0) * perishes
                reduced = max(min(order, selling_days * rate) - full_price_days * rate, 0.0)

                results[_SOLD, store, index] += rate * days - lost
                results[_LOST, store, index] += lost
                results[_SPOILED, store, index] += spoiled * days / 7
                results[_MARKED_DOWN, store, index] += reduced * days / 7
                results[_OVERFLOW, store, index] += orders * min(
                    order, max(after_delivery - shelf, 0.0)
                )
                results[_STOCK_DAYS, store, index] += max(stock, 0.0) * days
                results[_ORDERS, store, index] += orders
                results[_SQUARED_ORDER, store, index] += order**2 * days
                if second:
                    results[_IN_SECONDS, store, index] += rate * days - lost + spoiled * days / 7
                positions[index] = max(position + placed - in_review, 0.0)
    return results
