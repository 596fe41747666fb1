"""The day-by-day replay of every store under every candidate pack."""

import numpy as np

from packwise._arrays import Bools, Floats, Ints, kernel

# Packs are played LANES at a time. With that width fixed, and all state in rows of one float32
# array, the compiler turns each loop over lanes into a few branch-free vector instructions.
LANES = 32

SOLD, LOST, SPOILED, MARKED_DOWN, OVERFLOW, STOCK_DAYS, ORDERS, RECEIVED, STOCK = range(9)
_RESULTS = 9
_PACK, _ON_ORDER, _FULL_PRICE, _UNEXPIRED = range(_RESULTS, _RESULTS + 4)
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
    """Return each store's results, (9, stores, packs), and each DC's orders, (DCs, days, packs).

    The first four arguments have shape (stores, days), the next six (stores,); floats are float32.
    `lead_days` is 1 or more. `RECEIVED` includes the opening stock, and `STOCK` is the closing one.

    Stock needs no age buckets. The oldest sells first, so whatever is on hand beyond the receipts
    of the last n days is older than n days. `_FULL_PRICE` and `_UNEXPIRED` are such sums.
    """
    stores, days = demand.shape
    width = -(-len(packs) // LANES) * LANES
    results = np.empty((_RESULTS, stores, width))
    dc_orders = np.zeros((width // LANES, dc.max() + 1, days, LANES), np.float32)
    state = np.empty((_RESULTS + 4, LANES), np.float32)
    # Day t's delivery is row t + 1. Row 0 stays empty and stands for every day before the first.
    arrivals = np.empty((days + lead_days.max() + 1, LANES), np.float32)

    for block in range(width // LANES):
        for store in range(stores):
            first = first_day[store]
            state[:] = 0
            arrivals[:] = 0
            for lane in range(LANES):
                pack = packs[min(block * LANES + lane, len(packs) - 1)]
                opening = np.floor(reorder_point[store, first]) + np.ceil(
                    opening_share[store] * pack
                )
                state[_PACK, lane] = pack
                state[_ON_ORDER, lane] = arrivals[first + 1, lane] = opening

            for day in range(first, stop_day[store]):
                wanted = demand[store, day]
                # The opening stock is no delivery, so none of it counts as overflow.
                shelf = shelf_capacity[store] if day > first else np.float32(np.inf)
                turning = max(day - full_price_days + 1, 0)
                expiring = max(day - selling_days + 2, 0)
                for lane in range(LANES):
                    delivery = arrivals[day + 1, lane]
                    stock = state[STOCK, lane] + delivery
                    state[RECEIVED, lane] += delivery
                    state[_ON_ORDER, lane] -= delivery
                    state[OVERFLOW, lane] += min(delivery, max(stock - shelf, _ZERO))
                    state[_FULL_PRICE, lane] += delivery - arrivals[turning, lane]
                    state[_UNEXPIRED, lane] += delivery - arrivals[expiring, lane]

                    sold = min(stock, wanted)
                    reduced = max(stock - state[_FULL_PRICE, lane], _ZERO)
                    state[SOLD, lane] += sold
                    state[LOST, lane] += wanted - sold
                    state[MARKED_DOWN, lane] += min(sold, reduced)

                    kept = min(stock - sold, state[_UNEXPIRED, lane])
                    state[SPOILED, lane] += stock - sold - kept
                    state[STOCK_DAYS, lane] += kept
                    state[STOCK, lane] = kept

                if reviews[store, day]:
                    point, level = reorder_point[store, day], order_up_to[store, day]
                    due, source = day + lead_days[store] + 1, dc[store]
                    for lane in range(LANES):
                        position = state[STOCK, lane] + state[_ON_ORDER, lane]
                        ordering = np.float32(position <= point)
                        count = max(np.ceil((level - position) / state[_PACK, lane]), _ONE)
                        order = ordering * count * state[_PACK, lane]
                        state[ORDERS, lane] += ordering
                        state[_ON_ORDER, lane] += order
                        arrivals[due, lane] = order
                        dc_orders[block, source, day, lane] += order

            for result in range(_RESULTS):
                for lane in range(LANES):
                    results[result, store, block * LANES + lane] = state[result, lane]

    by_dc = dc_orders.transpose(1, 2, 0, 3).copy().reshape(dc.max() + 1, days, width)
    return results[:, :, : len(packs)], by_dc[:, :, : len(packs)]
