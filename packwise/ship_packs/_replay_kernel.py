"""The day-by-day replay of every store under every candidate pack."""

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel

# Packs are played side by side, one to a lane, and each loop over lanes compiles to branch-free
# vector instructions. That needs all state in the rows of one float32 array of a fixed width,
# unsigned indices, and no slicing inside the loop over days.
_MOST_LANES = 96
_LANE_GROUP = 8

LOST, SPOILED, MARKED_DOWN, OVERFLOW, STOCK_DAYS, ORDERS, RECEIVED, STOCK = range(8)
_RESULTS = _PACK = 8
_ZERO, _ONE = np.float32(0), np.float32(1)


@kernel
def play_days(
    demand: Floats,
    reviews: Bools,
    reorder_point: Floats,
    order_up_to: Floats,
    first_day: Ints,
    stop_day: Ints,
    lead_days: Ints,
    dc: Ints,
    shelf_capacity: Floats,
    opening_share: Floats,
    packs: Ints,
    selling_days: int,
    full_price_days: int,
) -> tuple[Floats, Floats]:
    """Return each store's results, (8, stores, packs), and each DC's orders, (DCs, days, packs).

    The first four arguments have shape (stores, days), the next six (stores,); floats are float32.
    `lead_days` is 1 or more. `RECEIVED` includes the opening stock, and `STOCK` is the closing one.

    Stock needs no age buckets. The oldest sells first, so whatever is on hand beyond the receipts
    of the last n days is older than n days. One running total of orders thus gives the day's
    delivery, what is on order, what is marked down and what expires.
    """
    stores, days = demand.shape
    width = -(-len(packs) // _LANE_GROUP) * _LANE_GROUP
    padded_packs = np.resize(packs, width)
    results = np.empty((_RESULTS, stores, width), np.float32)
    dc_orders = np.zeros((dc.max() + 1, days, width), np.float32)
    state = np.empty((_RESULTS + 1, _MOST_LANES), np.float32)
    # Rows of `ordered` are running totals: nothing, the opening stock, then one for each review.
    # `arrived[t]` is the last of those rows to have reached the store before day t.
    ordered = np.zeros((days + 2, _MOST_LANES), np.float32)
    arrived = np.empty(days + lead_days.max() + 1, np.uint64)

    for start in range(0, width, _MOST_LANES):
        offset, lanes = np.uint64(start), np.uint64(min(width - start, _MOST_LANES))
        for store in range(stores):
            first, lead, source = first_day[store], lead_days[store], np.uint64(dc[store])
            shelf, latest = shelf_capacity[store], np.uint64(1)
            state[:] = arrived[first] = 0
            arrived[first + 1 : first + lead + 1] = latest
            for lane in range(lanes):
                pack = state[_PACK, lane] = padded_packs[offset + lane]
                opening = np.floor(reorder_point[store, first]) + np.ceil(
                    opening_share[store] * pack
                )
                state[STOCK, lane] = ordered[latest, lane] = opening

            for day in range(first, stop_day[store]):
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

                if reviews[store, day]:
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
                arrived[day + lead + 1] = latest

            for lane in range(lanes):
                state[RECEIVED, lane] = ordered[arrived[stop_day[store]], lane]
                for result in range(_RESULTS):
                    results[result, store, offset + lane] = state[result, lane]

    return results[:, :, : len(packs)], dc_orders[:, :, : len(packs)]
