"""What a transfer policy would have earned, against the same demand with no transfers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.retail.calendars import Calendar, Calendars
from packwise.transfers._calendar import ReviewCalendar
from packwise.transfers._chain import Chain, plan_replenishment
from packwise.transfers._forecast import Forecaster
from packwise.transfers._inputs import NO_LINES, Lines, Network, Policy, trip_costs
from packwise.transfers._outlook import assess
from packwise.transfers._proposal import choose_lines
from packwise.transfers._replay import Replay

_NOISE_UNITS = 1e-6


@dataclass(frozen=True)
class Measures:
    """Totals over the replay. Sales and stock are in units, and a transfer is one SKU on one trip.

    `sender_loss_share` of transfers were followed by more lost sales at the sender, within its lead
    time, than without transfers. `useless_share` saved the receiver no sale within its lead time
    of their arrival, and `unneeded_share` none before its next replenishment. A ratio with nothing
    to divide by is None. `transfer_cost` includes handling.
    """

    orders: int
    lost_sales: float
    fill_rate: float | None
    mean_stock: float
    trips: int
    transfers: int
    units_moved: int
    sales_recovered: float
    recovered_share: float | None
    recovered_per_trip: float | None
    sender_loss_share: float | None
    useless_share: float | None
    unneeded_share: float | None
    margin_recovered: float
    transfer_cost: float
    extra_order_cost: float
    extra_holding_cost: float
    net_gain: float


class Played(NamedTuple):
    """A finished replay and its lines, each with its day and its receiver's next replenishment."""

    replay: Replay
    lines: Lines
    day: Ints
    replenish_day: Ints


class Simulation:
    """Replays of one chain under one replenishment calendar, or one for each store.

    A study gives its items' `calendars`, in place of `replenishment` and the chain's `lead_days`.
    Morning 0 of `forecaster` is the chain's first day. `order_cost` is paid for each store's order
    of one SKU, and `holding_rate` is a yearly share of the stock's cost.
    """

    def __init__(
        self,
        chain: Chain,
        forecaster: Forecaster,
        network: Network,
        replenishment: ReviewCalendar | Sequence[ReviewCalendar],
        *,
        calendars: Calendars | None = None,
        order_cost: float = 0.0,
        holding_rate: float = 0.2,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        _, stores, self._days = chain.demand.shape
        if isinstance(replenishment, ReviewCalendar):
            replenishment = [replenishment] * stores
        if calendars is None:
            leads = cycle(chain.lead_days.tolist())
            calendars = Calendars.of(
                [
                    Calendar((), lead).ordered_on(each.weekdays, each.every_weeks, chain.start)
                    for each, lead in zip(replenishment, leads, strict=False)
                ]
            )
        if not calendars.chosen.shape[-1] == len(network.cost) == stores:
            raise ValueError("chain, network and replenishment must have the same stores")
        self._chain, self._forecaster, self._network = chain, forecaster, network
        self._plan = plan_replenishment(chain, forecaster, calendars)
        self._order_cost, self._holding_rate = order_cost, holding_rate
        self._checkpoint, self._demand = checkpoint, self._units(chain.demand.sum(axis=2))

    def without_transfers(self) -> Measures:
        """Return the control, against which every `run` is measured."""
        return self._measure(self._control)

    def run(self, policy: Policy, reviews: ReviewCalendar) -> Measures:
        """Make the policy's transfers on the morning of each review day."""
        return self._measure(self._play(policy, reviews.flags(self._chain.start, self._days)))

    @cached_property
    def _control(self) -> Played:
        return self._play(Policy(), np.zeros(self._days, bool))

    def _play(self, policy: Policy, reviews: Bools) -> Played:
        replay = Replay(self._chain, self._plan, self._network)
        record = [(*NO_LINES, NO_LINES.sku, NO_LINES.sku)]
        for day in np.flatnonzero(reviews).tolist():
            self._checkpoint()
            replay.play_until(day)
            stock = replay.stock()
            forecast = self._forecaster.on(day, 7 * -(-stock.replace_days.max() // 7))
            outlook = assess(stock, forecast, self._network, policy)
            lines = choose_lines(outlook, self._network, policy, self._checkpoint)
            replay.send(lines)
            wait = stock.replenish_days[lines.sku, lines.receiver]
            record.append((*lines, np.full(len(wait), day), day + wait))
        replay.play_until(self._days)
        *columns, days, replenish_days = map(np.concatenate, zip(*record, strict=True))
        return Played(replay, Lines(*columns), days, replenish_days)

    def _units(self, steps: Floats) -> float:
        return float((steps * self._chain.unit_step).sum())

    def _measure(self, played: Played) -> Measures:
        chain, network, control = self._chain, self._network, self._control.replay
        replay, lines, day, replenish_day = played
        lanes = network.cost.size
        lane = lines.sender * len(network.cost) + lines.receiver
        trips, trip = np.unique(day * lanes + lane, return_inverse=True)
        paid = trip_costs(network, trips % lanes, np.bincount(trip, lines.units))
        recovered = control.lost[-1] - replay.lost[-1]
        extra_stock_value = ((replay.stock_days - control.stock_days) * chain.unit_cost).sum()
        margin = float((recovered * chain.margin).sum())
        costs = {
            "transfer_cost": float(paid.sum()),
            "extra_order_cost": (replay.orders - control.orders) * self._order_cost,
            "extra_holding_cost": float(extra_stock_value) * self._holding_rate / DAYS_A_YEAR,
        }

        def saved(store: Ints, first_day: Ints, stop_day: Ints) -> Floats:
            first, stop = (
                (np.minimum(n, self._days), lines.sku, store) for n in (first_day, stop_day)
            )
            return (control.lost[stop] - control.lost[first]) - (
                replay.lost[stop] - replay.lost[first]
            )

        arrival = day + network.lead_days[lines.sender, lines.receiver]
        lead_days = self._plan.lead_days
        at_sender = saved(lines.sender, day, day + lead_days[lines.sku, lines.sender])
        in_lead_time = saved(
            lines.receiver, arrival, arrival + lead_days[lines.sku, lines.receiver]
        )
        until_replenished = saved(lines.receiver, arrival, replenish_day)
        lost, won = self._units(replay.lost[-1]), self._units(recovered)
        return Measures(
            orders=replay.orders,
            lost_sales=lost,
            fill_rate=_ratio(self._demand - lost, self._demand),
            mean_stock=self._units(replay.stock_days) / self._days,
            trips=len(trips),
            transfers=len(day),
            units_moved=round(float(lines.units @ chain.unit_step[lines.sku, lines.sender])),
            sales_recovered=won,
            recovered_share=_ratio(won, self._units(control.lost[-1])),
            recovered_per_trip=_ratio(won, len(trips)),
            sender_loss_share=_ratio((at_sender < -_NOISE_UNITS).sum(), len(day)),
            useless_share=_ratio((in_lead_time < _NOISE_UNITS).sum(), len(day)),
            unneeded_share=_ratio((until_replenished < _NOISE_UNITS).sum(), len(day)),
            margin_recovered=margin,
            **costs,
            net_gain=margin - sum(costs.values()),
        )


def _ratio(above: float, below: float) -> float | None:
    return float(above / below) if below else None
