"""Playing a store's days under a reorder point, for many order quantities or for changing ones."""

from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel

# Sums of fractional sales are inexact, so stock this near a level counts as being at it.
SLACK = 1e-7

MOST_QUANTITIES = 64

# Quantities are played side by side, one to a lane, in a loop that compiles to branch-free vector
# instructions. That needs all state in the rows of one array of a fixed width.
_LANE_GROUP = 4
_STOCKOUTS, _UNDER_DISPLAY, _TOTAL, _HELD, _ORDERS, _UNMET, _STOCK, _ON_ORDER, _SIZE = range(9)
_FIGURES, _DUE = 6, 9

Rules = tuple[bool, bool, bool, bool]
"""Whether to order multiples, keep one order open, owe unmet demand, and wait for a sale."""


@dataclass(frozen=True, eq=False)
class Replay:
    """What a rule led to. The arrays have one shape, with stores first.

    `average_stock` is the mean closing stock, in which backorders count as negative, and
    `average_held` leaves them out. `unmet_units` were lost, or with backorders served late.
    """

    stockout_days: Floats
    days_under_display: Floats
    average_stock: Floats
    average_held: Floats
    orders: Floats
    unmet_units: Floats


@kernel
def play_days(
    demand: Floats,
    reviews: Bools,
    first_day: Ints,
    lead_days: Ints,
    min_display: Floats,
    point: Floats,
    quantities: Floats,
    opening: Floats,
    rules: Rules,
) -> tuple[Floats, Floats]:
    """Return a `Replay`'s figures, (6, stores, lanes), and the first lane's closing stock.

    `demand`, `reviews` and that stock have shape (stores, days), and the next three (stores,).
    `point` is (stores, days), `quantities` (stores, days, lanes) and `opening` (stores, lanes);
    levels that never change may be given for one day only. A store starts on its `first_day`.
    Its quantities ascend, and lanes that only repeat the last one are not played.
    """
    stores, days = demand.shape
    width = opening.shape[1]
    figures, closing = np.zeros((_FIGURES, stores, width)), np.zeros((stores, days))
    # The last rows are a ring: today's delivery frees the row that today's order takes.
    state = np.empty((_DUE + lead_days.max() + 1, MOST_QUANTITIES))
    multiples, one_open, backorders, after_sale = rules
    most_on_order, least_stock = 0.0 if one_open else np.inf, -np.inf if backorders else 0.0
    for store in range(stores):
        different = 1 + int(np.argmax(quantities[store, 0]))
        lanes = np.uint64(-(-different // _LANE_GROUP) * _LANE_GROUP)
        display, due, sold = min_display[store] - SLACK, _DUE, False
        state[: _DUE + lead_days[store] + 1] = 0
        for lane in range(lanes):
            state[_STOCK, lane] = opening[store, min(np.int64(lane), width - 1)]

        for day in range(first_day[store], days):
            if day == first_day[store] or quantities.shape[1] > 1:
                today = min(day, quantities.shape[1] - 1)
                for lane in range(lanes):
                    state[_SIZE, lane] = quantities[store, today, min(np.int64(lane), width - 1)]
            reviewing = reviews[store, day] and (sold or not after_sale)
            level, wanted = point[store, min(day, point.shape[1] - 1)] + SLACK, demand[store, day]
            row = np.uint64(due)
            for lane in range(lanes):
                stock = state[_STOCK, lane] + state[row, lane]
                on_order = state[_ON_ORDER, lane] - state[row, lane]
                short, size = level - stock - on_order, state[_SIZE, lane]
                ordering = np.float64(reviewing & (short >= 0) & (on_order <= most_on_order))
                order = ordering * size * (1 + multiples * np.floor(short / size))
                state[row, lane], state[_ON_ORDER, lane] = order, on_order + order
                state[_ORDERS, lane] += ordering
                state[_UNMET, lane] += max(wanted - max(stock, 0.0), 0.0)
                stock = state[_STOCK, lane] = max(stock - wanted, least_stock)
                state[_STOCKOUTS, lane] += np.float64(stock <= SLACK)
                state[_UNDER_DISPLAY, lane] += np.float64(stock < display)
                state[_TOTAL, lane] += stock
                state[_HELD, lane] += max(stock, 0.0)
            closing[store, day] = state[_STOCK, 0]
            sold = wanted > 0 or (sold and not reviews[store, day])
            due = due + 1 if due < _DUE + lead_days[store] else _DUE

        for figure in range(_FIGURES):
            played = max(days - first_day[store], 1) if figure in (_TOTAL, _HELD) else 1
            for option in range(width):
                figures[figure, store, option] = state[figure, min(option, different - 1)] / played
    return figures, closing
