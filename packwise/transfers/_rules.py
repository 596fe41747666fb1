"""The twelve ranking rules of Oliveira (2015), which pair needs with surpluses SKU by SKU."""

import numpy as np

from packwise._arrays import Floats, Ints, kernel
from packwise.transfers._inputs import Lines, Network, Ranking
from packwise.transfers._outlook import Outlook

_ORDERS = ("largest", "smallest", "stockout")
_LARGEST, _SMALLEST, _STOCKOUT = range(3)


def pair_stores(outlook: Outlook, network: Network, ranking: Ranking) -> Lines:
    order, *forms = ranking.split("_")
    lines = _pair(
        outlook.need,
        outlook.surplus,
        outlook.days_left,
        outlook.replenish_days,
        network.cost,
        network.lead_days,
        _ORDERS.index(order),
        "cost" in forms,
        "inverse" in forms,
    )
    return Lines(*lines.T)


@kernel
def _rank(order: int, units: int, days_left: float, sending: bool) -> float:
    """The lowest rank goes first. Ties go to the cheaper lane, and then to the earlier store."""
    if order == _STOCKOUT:
        return -days_left if sending else days_left
    return float(-units if order == _LARGEST else units)


@kernel
def _pair(
    need: Ints,
    surplus: Ints,
    days_left: Floats,
    replenish_days: Ints,
    cost: Floats,
    lead_days: Ints,
    order: int,
    cheapest: bool,
    inverse: bool,
) -> Ints:
    """Return rows of SKU, sender, receiver and units."""
    skus, stores = need.shape
    # Every line uses up a need or a surplus.
    lines = np.empty((skus * stores, 4), np.int64)
    count = 0
    choosers, partners = (surplus.copy(), need.copy()) if inverse else (need.copy(), surplus.copy())
    for sku in range(skus):
        while True:
            first, best = -1, np.inf
            for store in range(stores):
                if choosers[sku, store] > 0:
                    rank = _rank(order, choosers[sku, store], days_left[sku, store], inverse)
                    if rank < best:
                        first, best = store, rank
            if first < 0:
                break
            second, lowest = -1, (np.inf, np.inf)
            for store in range(stores):
                sender, receiver = (first, store) if inverse else (store, first)
                if (
                    partners[sku, store] > 0
                    and cost[sender, receiver] < np.inf
                    and lead_days[sender, receiver] < replenish_days[sku, receiver]
                ):
                    rank = _rank(order, partners[sku, store], days_left[sku, store], not inverse)
                    price = cost[sender, receiver]
                    key = (price, rank) if cheapest else (rank, price)
                    if key < lowest:
                        second, lowest = store, key
            if second < 0:
                choosers[sku, first] = 0
                continue
            units = min(choosers[sku, first], partners[sku, second])
            choosers[sku, first] -= units
            partners[sku, second] -= units
            lines[count, 0], lines[count, 3] = sku, units
            lines[count, 1], lines[count, 2] = (first, second) if inverse else (second, first)
            count += 1
    return lines[:count].copy()
