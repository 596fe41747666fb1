"""Playing a store's days under a reorder point, for many order quantities or for changing ones."""

from dataclasses import dataclass

import numpy as np

from packwise._arrays import Floats, Ints, kernel

# Sums of fractional sales are inexact, so stock this near a level counts as being at it.
SLACK = 1e-7

MOST_QUANTITIES = 64

# Quantities are played side by side, one to a lane, in a loop that compiles to branch-free vector
# instructions. That needs all state in the rows of one array of a fixed width.
_LANE_GROUP = 4
_STOCKOUTS, _UNDER_DISPLAY, _TOTAL, _HELD, _ORDERS, _UNMET, _STOCK, _ON_ORDER, _SIZE = range(9)
_FIGURES, _ORDER, _DUE = 6, 9, 10

Rules = tuple[bool, bool, bool, bool, bool]
"""Whether to order multiples, keep one order open, owe unmet demand, wait for a sale, and count an
order as closed if it is due before the next sale."""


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
def play_days(  # noqa: C901 (calls in the loop over days would cost speed)
    demand: Floats,
    arrival: Ints,
    first_day: Ints,
    min_display: Floats,
    point: Floats,
    quantities: Floats,
    opening: Floats,
    rules: Rules,
) -> tuple[Floats, Floats]:
    """Return a `Replay`'s figures, (6, stores, lanes), and the first lane's closing stock.

    `demand`, `arrival` and that stock have shape (stores, days), and the next two (stores,).
    `arrival` is the day of delivery of what is ordered just before each day, or is negative.
    `point` is (stores, days), `quantities` (stores, days, lanes) and `opening` (stores, lanes);
    levels that never change may be given for one day only. A store starts on its `first_day`.
    Its quantities ascend, and lanes that only repeat the last one are not played.
    """
    stores, days = demand.shape
    width = opening.shape[1]
    figures, closing = np.zeros((_FIGURES, stores, width)), np.zeros((stores, days))
    # The last rows hold what is due on each day, and then what is due after the last.
    state = np.empty((_DUE + days + 1, MOST_QUANTITIES))
    multiples, one_open, backorders, after_sale, closed_when_due = rules
    most_on_order, least_stock = SLACK if one_open else np.inf, -np.inf if backorders else 0.0
    for store in range(stores):
        different = 1 + int(np.argmax(quantities[store, 0]))
        lanes = np.uint64(-(-different // _LANE_GROUP) * _LANE_GROUP)
        display, sold = min_display[store] - SLACK, False
        for row in range(len(state)):
            for lane in range(lanes):
                state[row, lane] = 0
        for lane in range(lanes):
            state[_STOCK, lane] = opening[store, min(np.int64(lane), width - 1)]

        for day in range(first_day[store], days):
            if day == first_day[store] or quantities.shape[1] > 1:
                today = min(day, quantities.shape[1] - 1)
                for lane in range(lanes):
                    state[_SIZE, lane] = quantities[store, today, min(np.int64(lane), width - 1)]
            now, due, wanted = np.uint64(_DUE + day), arrival[store, day], demand[store, day]
            if due >= 0 and (sold or not after_sale):
                level = point[store, min(day, point.shape[1] - 1)] + SLACK
                then = np.uint64(_DUE + min(due, days))
                for lane in range(lanes):
                    on_order, size = state[_ON_ORDER, lane], state[_SIZE, lane]
                    short = level - state[_STOCK, lane] - on_order
                    waiting = on_order - closed_when_due * state[now, lane]
                    ordering = np.float64((short >= 0) & (waiting <= most_on_order))
                    state[_ORDER, lane] = ordering * size * (1 + multiples * np.floor(short / size))
                    state[_ON_ORDER, lane] = on_order + state[_ORDER, lane]
                    state[_ORDERS, lane] += ordering
                for lane in range(lanes):
                    state[then, lane] += state[_ORDER, lane]
            for lane in range(lanes):
                stock = state[_STOCK, lane] + state[now, lane]
                state[_ON_ORDER, lane] -= state[now, lane]
                state[_UNMET, lane] += max(wanted - max(stock, 0.0), 0.0)
                stock = state[_STOCK, lane] = max(stock - wanted, least_stock)
                state[_STOCKOUTS, lane] += np.float64(stock <= SLACK)
                state[_UNDER_DISPLAY, lane] += np.float64(stock < display)
                state[_TOTAL, lane] += stock
                state[_HELD, lane] += max(stock, 0.0)
            closing[store, day] = state[_STOCK, 0]
            sold = wanted > 0 or (sold and due < 0)

        for figure in range(_FIGURES):
            played = max(days - first_day[store], 1) if figure in (_TOTAL, _HELD) else 1
            for option in range(width):
                figures[figure, store, option] = state[figure, min(option, different - 1)] / played
    return figures, closing
