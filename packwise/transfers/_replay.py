"""Playing a chain's days under (s, S) replenishment, with room for transfers each morning."""

import numpy as np

from packwise._arrays import Floats, kernel
from packwise.transfers._chain import SLACK, Chain, Replenishment
from packwise.transfers._inputs import Lines, Network, Stock


class Replay:
    """A chain on the morning of `day`, after its arrivals.

    `lost[n]` is the demand lost before day n, and `stock_days` adds up each evening's stock, in
    stores or between them. Arrays by SKU have shape (skus, stores).
    """

    def __init__(self, chain: Chain, plan: Replenishment, network: Network) -> None:
        self._chain, self._plan, self._network = chain, plan, network
        days, *shape = plan.demand.shape
        self.day, self.orders = 0, 0
        self.on_hand = plan.opening_stock.copy()
        self.on_order, self.in_transit, self.ordered, self.stock_days = np.zeros((4, *shape))
        self.lost = np.zeros((days + 1, *shape))
        # Rings: what is due on day n waits in row n modulo their length.
        self._orders_due = np.zeros((plan.lead_days.max() + 1, *shape))
        self._transfers_due = np.zeros((min(network.leads.max(initial=0), days + 1) + 1, *shape))
        self._last_transfer_day = np.zeros(shape, int)

    def play_until(self, day: int) -> None:
        self.orders += _play(
            self._plan,
            self.day,
            day,
            self.on_hand,
            self.on_order,
            self.in_transit,
            self._orders_due,
            self._transfers_due,
            self.ordered,
            self.stock_days,
            self.lost,
        )
        self.day = day

    def stock(self) -> Stock:
        """Return what a planner would know this morning."""
        replenish_days = replace_days = self._plan.replace_days[self.day][self._plan.calendar]
        ring = len(self._orders_due)
        for wait in range(ring - 1, 0, -1):
            due = self._orders_due[(self.day + wait) % ring] > 0
            replenish_days = np.where(due, wait, replenish_days)
        return Stock(
            on_hand=self.on_hand,
            margin=self._chain.margin,
            replenish_days=replenish_days,
            replace_days=replace_days,
            min_display=self._chain.min_display,
            in_transit=self.in_transit,
            transit_days=np.maximum(self._last_transfer_day - self.day, 0),
            on_order=self.on_order,
            carried=self._chain.carried,
        )

    def send(self, lines: Lines) -> None:
        lead_days, ring = (
            self._network.lead_days[lines.sender, lines.receiver],
            len(self._transfers_due),
        )
        there, on_the_road = (lines.sku, lines.receiver), lines.units * (lead_days > 0)
        np.subtract.at(self.on_hand, (lines.sku, lines.sender), lines.units)
        np.maximum(self.on_hand, 0, out=self.on_hand)
        np.add.at(self.on_hand, there, lines.units - on_the_road)
        np.add.at(self.in_transit, there, on_the_road)
        row = (self.day + np.minimum(lead_days, ring - 1)) % ring
        np.add.at(self._transfers_due, (row, *there), on_the_road)
        np.maximum.at(self._last_transfer_day, there, self.day + lead_days)


@kernel
def _play(
    plan: Replenishment,
    first_day: int,
    stop_day: int,
    on_hand: Floats,
    on_order: Floats,
    in_transit: Floats,
    orders_due: Floats,
    transfers_due: Floats,
    ordered: Floats,
    stock_days: Floats,
    lost: Floats,
) -> int:
    """Play each day's sales, its evening review and the next morning's arrivals; count orders."""
    orders = 0
    for day in range(first_day, stop_day):
        demand, reorder_point = plan.demand[day], plan.reorder_point[day]
        delivered = orders_due[(day + 1) % len(orders_due)]
        transferred = transfers_due[(day + 1) % len(transfers_due)]
        for sku in range(on_hand.shape[0]):
            for store in range(on_hand.shape[1]):
                at = sku, store
                sold = min(on_hand[at], demand[at])
                lost[day + 1, sku, store] = lost[day, sku, store] + (demand[at] - sold)
                left = on_hand[at] - sold
                stock_days[at] += left + in_transit[at]
                position = left + in_transit[at] + on_order[at]
                if position <= reorder_point[at] + SLACK:
                    short = max(plan.order_up_to[at], reorder_point[at]) - position
                    units = max(np.ceil(short / plan.pack[at] - SLACK), 1) * plan.pack[at]
                    due = plan.arrival[day, plan.calendar[at]]
                    orders_due[due % len(orders_due), sku, store] += units
                    on_order[at] += units
                    ordered[at] += units
                    orders += 1
                on_hand[at] = left + delivered[at] + transferred[at]
                on_order[at] = max(on_order[at] - delivered[at], 0.0)
                in_transit[at] -= transferred[at]
                delivered[at] = transferred[at] = 0
    return orders
