"""A chain to replay, and the review days and (s, S) levels on which its stores order."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from packwise._arrays import Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.retail.calendars import Calendars
from packwise.transfers._forecast import Forecaster
from packwise.transfers._inputs import amounts

_MAY_BE_UNKNOWN = ("reorder_point", "order_up_to", "opening_stock")
SLACK = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Chain:
    """`demand` has shape (skus, stores, days), from `start` on. Only `carried` cells take part.

    `lead_days`, from order to delivery, broadcasts to (stores,); 0 acts as 1, the next morning.
    The other arrays broadcast to (skus, stores). Where `reorder_point` is NaN it is `min_display`
    plus the forecast until the delivery after this one and for `safety_days` more. Where
    `order_up_to` is NaN it is the reorder point, and an unknown `opening_stock` follows from both.
    If goods are counted in steps, `unit_step` gives each SKU's, and the measures are in units.
    """

    start: date
    demand: Any
    margin: Any
    unit_cost: Any
    lead_days: Any = 1
    pack: Any = 1
    min_display: Any = 1
    reorder_point: Any = np.nan
    order_up_to: Any = np.nan
    opening_stock: Any = np.nan
    carried: Any = True
    safety_days: float = 2
    unit_step: Any = 1

    def __post_init__(self) -> None:
        shape = np.shape(self.demand)
        if len(shape) != 3 or 0 in shape:
            raise ValueError("demand must have shape (skus, stores, days)")
        fitted = {
            "demand": amounts("demand", self.demand, shape),
            "lead_days": np.maximum(amounts("lead_days", self.lead_days, shape[1:2], int), 1),
            "carried": amounts("carried", self.carried, shape[:2], bool),
            "safety_days": float(amounts("safety_days", self.safety_days, ())),
        }
        for name in ("margin", "unit_cost", "pack", "min_display", "unit_step", *_MAY_BE_UNKNOWN):
            values = getattr(self, name)
            unknown = np.isnan(values) & (name in _MAY_BE_UNKNOWN)
            known = amounts(name, np.where(unknown, 0, values), shape[:2])
            fitted[name] = np.where(unknown, np.nan, known)
        if not fitted["pack"].all():
            raise ValueError("pack must be positive")
        fitted["demand"] *= fitted["carried"][:, :, None]
        for name, values in fitted.items():
            object.__setattr__(self, name, values)


class Replenishment(NamedTuple):
    """What every replay of a chain under one calendar shares. The first axis of three is the day.

    `arrival` is a `Schedule`'s, and `replace_days` is each morning's wait for the first delivery
    that can still be ordered. Both have shape (days, calendars), and each cell has one `calendar`.
    A reorder point of -1 never orders.
    """

    demand: Floats
    calendar: Ints
    arrival: Ints
    replace_days: Ints
    lead_days: Ints
    reorder_point: Floats
    order_up_to: Floats
    pack: Floats
    opening_stock: Floats


def plan_replenishment(chain: Chain, forecaster: Forecaster, calendars: Calendars) -> Replenishment:
    """Work out the stores' levels. `calendars` broadcast to (skus, stores)."""
    skus, stores, days = chain.demand.shape
    calendar = np.array(np.broadcast_to(calendars.chosen, (skus, stores)), order="C")
    schedule = calendars.one_of_each().schedule(chain.start - timedelta(1), days + 1)
    replace_days = np.clip(schedule.cover_days.T, 1, DAYS_A_YEAR + calendars.lead_days.max())
    arrival = np.ascontiguousarray(schedule.arrival.T[1:] - 1)

    def reorder_point(morning: int, first_day: int) -> Floats:
        cover_days = replace_days[morning + first_day][calendar] + chain.safety_days
        span = int(np.ceil(cover_days.max(initial=1, where=chain.carried)))
        daily = forecaster.on(morning, first_day + span).daily[:, :, first_day:]
        counted = np.clip(cover_days[:, :, None] - np.arange(span), 0, 1)
        by_rule = np.fmin(chain.min_display + (daily * counted).sum(axis=2), chain.order_up_to)
        return np.where(np.isnan(chain.reorder_point), by_rule, chain.reorder_point)

    levels = np.full((days, skus, stores), -1.0)
    for evening in np.flatnonzero((arrival >= 0).any(axis=1)).tolist():
        ordering = chain.carried & (arrival[evening][calendar] >= 0)
        levels[evening] = np.where(ordering, reorder_point(evening, 1), -1)
    # Irrational steps spread the stores evenly through their order cycles.
    share = 1 - (np.arange(skus)[:, None] * 2**0.5 + np.arange(stores) * 5**0.5) % 1
    opening = np.floor(reorder_point(0, 0) + SLACK) + np.ceil(share * chain.pack)
    opening = np.where(chain.order_up_to > 0, chain.order_up_to, opening)
    opening = np.where(np.isnan(chain.opening_stock), opening, chain.opening_stock)
    return Replenishment(
        demand=np.ascontiguousarray(chain.demand.transpose(2, 0, 1)),
        calendar=calendar,
        arrival=arrival,
        replace_days=np.ascontiguousarray(replace_days[:days]),
        lead_days=np.maximum(calendars.one_of_each().lead_days, 1)[calendar],
        reorder_point=levels,
        order_up_to=np.nan_to_num(chain.order_up_to),
        pack=chain.pack,
        opening_stock=opening * chain.carried,
    )
