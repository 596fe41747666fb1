"""The day-by-day replay of every store under every candidate pack."""

from typing import Any

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel

# Packs are played side by side, one to a lane, and each loop over lanes compiles to branch-free
# vector instructions. That needs all state in the rows of one float32 array of a fixed width,
# unsigned indices, and no slicing inside the loop over days.
_MOST_LANES = 96
_LANE_GROUP = 8

LOST, SPOILED, MARKED_DOWN, OVERFLOW, STOCK_DAYS, ORDERS, RECEIVED, STOCK, SECOND_SHARE = range(9)
_RESULTS = _PACK = 9
_ON_SECOND = 10
_ZERO, _ONE = np.float32(0), np.float32(1)


@kernel
def play_pairs(  # noqa: C901 (calls in the loop over days would cost speed)
    demand: Floats,
    arrival: Ints,
    reorder_point: Floats,
    order_up_to: Floats,
    first_day: Ints,
    stop_day: Ints,
    dc: Ints,
    shelf_capacity: Floats,
    opening_share: Floats,
    packs: Floats,
    selling_days: int,
    full_price_days: int,
    second_packs: Floats,
    in_season: Bools,
    largest_taken: Floats,
) -> tuple[Floats, Floats]:
    """Return each store's results, (9, stores, packs), and each DC's orders, (DCs, days, lanes).

    Lanes beyond the packs are padding.
    The first four arguments have shape (stores, days) and the next five (stores,), with floats as
    float32. `arrival` is a `Schedule`'s. `RECEIVED` includes the opening stock, and `STOCK` is the
    closing one. The last three are a `Switch`'s; an order takes the pack of the day it arrives.

    Stock needs no age buckets. The oldest sells first, so whatever is on hand beyond the receipts
    of the last n days is older than n days. One running total of orders thus gives the day's
    delivery, what is on order, what is marked down and what expires.
    """
    stores, days = demand.shape
    width = -(-len(packs) // _LANE_GROUP) * _LANE_GROUP
    first_packs, second_packs = np.resize(packs, width), np.resize(second_packs, width)
    results = np.empty((_RESULTS, stores, len(packs)), np.float32)
    dc_orders = np.zeros((dc.max() + 1, days, width), np.float32)
    state = np.empty((_ON_SECOND + 1, _MOST_LANES), np.float32)
    # Rows of `ordered` are running totals: nothing, the opening stock, then one for each review.
    # `arrived[t]` is the last of those rows to have reached the store before day t. Until then it
    # holds the row that is due on day t - 1, if any is.
    ordered = np.zeros((days + 2, _MOST_LANES), np.float32)
    arrived = np.empty(days + 2, np.uint64)

    for start in range(0, width, _MOST_LANES):
        offset, lanes = np.uint64(start), np.uint64(min(width - start, _MOST_LANES))
        firsts, seconds = first_packs[start:], second_packs[start:]
        for store in range(stores):
            first, source = first_day[store], np.uint64(dc[store])
            shelf, latest = shelf_capacity[store], np.uint64(1)
            state[:] = arrived[:] = 0
            arrived[first + 1] = latest
            high = in_season[first]
            largest = np.inf if high else largest_taken[store]
            _set_packs(state, ordered[0], lanes, firsts, seconds, largest)
            for lane in range(lanes):
                opening = np.floor(reorder_point[store, first]) + np.ceil(
                    opening_share[store] * np.float64(state[_PACK, lane])
                )
                state[STOCK, lane] = ordered[latest, lane] = opening

            for day in range(first, stop_day[store]):
                arrived[day + 1] = max(arrived[day + 1], arrived[day])
                before, now = arrived[day], arrived[day + 1]
                if now > before > 0:
                    for lane in range(lanes):
                        delivery = ordered[now, lane] - ordered[before, lane]
                        state[STOCK, lane] += delivery
                        excess = max(state[STOCK, lane] - shelf, _ZERO)
                        state[OVERFLOW, lane] += min(delivery, excess)

                wanted = demand[store, day]
                turning = arrived[max(day + 1 - full_price_days, first)]
                expiring = arrived[max(day + 2 - selling_days, first)]
                for lane in range(lanes):
                    stock, received = state[STOCK, lane], ordered[now, lane]
                    sold = min(stock, wanted)
                    reduced = max(stock - (received - ordered[turning, lane]), _ZERO)
                    kept = min(stock - sold, received - ordered[expiring, lane])
                    state[LOST, lane] += wanted - sold
                    state[MARKED_DOWN, lane] += min(sold, reduced)
                    state[SPOILED, lane] += stock - sold - kept
                    state[STOCK_DAYS, lane] += kept
                    state[STOCK, lane] = kept

                due = arrival[store, day]
                if due >= 0:
                    if in_season[min(due, days - 1)] != high:
                        high = not high
                        largest = np.inf if high else largest_taken[store]
                        _set_packs(state, ordered[latest], lanes, firsts, seconds, largest)
                    point, level = reorder_point[store, day], order_up_to[store, day]
                    previous, latest = latest, latest + np.uint64(1)
                    for lane in range(lanes):
                        on_order = ordered[previous, lane] - ordered[now, lane]
                        position = state[STOCK, lane] + on_order
                        ordering = np.float32(position <= point)
                        count = max(np.ceil((level - position) / state[_PACK, lane]), _ONE)
                        order = ordering * count * state[_PACK, lane]
                        state[ORDERS, lane] += ordering
                        ordered[latest, lane] = ordered[previous, lane] + order
                        dc_orders[source, day, offset + lane] += order
                    arrived[min(due, days) + 1] = latest

            for lane in range(min(len(packs) - start, _MOST_LANES)):
                state[RECEIVED, lane] = ordered[arrived[stop_day[store]], lane]
                total = ordered[latest, lane]
                in_seconds = state[SECOND_SHARE, lane] + state[_ON_SECOND, lane] * total
                state[SECOND_SHARE, lane] = in_seconds / max(total, _ONE)
                for result in range(_RESULTS):
                    results[result, store, start + lane] = state[result, lane]

    return results, dc_orders


@kernel
def _set_packs(
    state: Floats, ordered: Floats, lanes: Any, packs: Floats, second_packs: Floats, largest: float
) -> None:
    """Put the lanes on their second pack if it is no more than `largest`, or else on their first.

    Until a store's last day, `SECOND_SHARE` adds up the running total `ordered` at the end of each
    stretch on the second pack, less that at its start.
    """
    for lane in range(lanes):
        second = second_packs[lane] <= largest
        state[SECOND_SHARE, lane] += (state[_ON_SECOND, lane] - second) * ordered[lane]
        state[_ON_SECOND, lane] = second
        state[_PACK, lane] = second_packs[lane] if second else packs[lane]
