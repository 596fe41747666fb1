"""What the model needs to know about one SKU: its sales, its terms in each store, and options."""

from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import History
from packwise.retail.calendars import Calendars
from packwise.retail.supply import Supply

Variance = Literal["errors", "larger", "tickets"]
QuantityRule = Literal["service", "cost"]


@dataclass(frozen=True, eq=False)
class Sales:
    """One SKU's sales, and what is known about their days.

    `squared_units`, shape (stores, days), sums the squared size of each day's tickets, with NaN
    where they are unknown. `weekly` says that the days were spread from weekly figures, so that
    only whole weeks are evidence. `on_sale`, shape (days,), flags the days to leave out.
    `multipliers` gives each day's demand against the usual; it may run on past the history, and
    is 1 from where it ends.
    """

    history: History
    _: KW_ONLY
    squared_units: Floats | None = None
    weekly: bool = False
    on_sale: ArrayLike = False
    multipliers: ArrayLike = ()

    def __post_init__(self) -> None:
        multipliers = np.asarray(self.multipliers, dtype=float)
        if multipliers.ndim != 1 or not (np.isfinite(multipliers) & (multipliers > 0)).all():
            raise ValueError("multipliers must be one positive number for each day")
        if np.shape(self.on_sale) not in ((), (self.history.days,)):
            raise ValueError("on_sale must have one flag for each day")
        if self.squared_units is not None and self.squared_units.shape != self.history.units.shape:
            raise ValueError("squared_units must have the shape of the history's units")

    @property
    def sale_days(self) -> Bools:
        """`on_sale` with a flag for every day; shape (days,)."""
        return np.broadcast_to(np.asarray(self.on_sale, dtype=bool), self.history.days)

    def lift(self, stop_day: int) -> Floats:
        """Return the multiplier of every day before `stop_day`."""
        given = np.asarray(self.multipliers, dtype=float)[:stop_day]
        return np.concatenate([given, np.ones(stop_day - len(given))])


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """How the stores get the SKU. Each array holds one value, or one for each store.

    An order placed on the morning of day t arrives on that of day t + `lead_days` + 1, which must
    be one of the `delivery_days`: seven flags from Monday. NaN stands for an unknown
    `first_shipment`, `price` or `unit_cost`. `selling_days` is how long a delivery keeps.
    A store with a `service_level` runs the risk that this leaves, and not the options'. A study's
    `supply` takes the place of `lead_days` and `delivery_days`.
    """

    pack: int = 1
    unit_cost: float = np.nan
    selling_days: float = np.inf
    lead_days: ArrayLike = 1
    delivery_days: ArrayLike = (True,) * 7
    min_display: ArrayLike = 1
    first_shipment: ArrayLike = np.nan
    price: ArrayLike = np.nan
    franchise: ArrayLike = False
    service_level: ArrayLike = np.nan
    supply: Supply | None = None


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to fit demand, how stores order, and how to test. docs/reorder-points.md explains each.

    They are the study's settings of the same names. `holding_rate` is a yearly share of the
    stock's cost, and `order_cost` is paid for each store's order of the SKU. With the `timing`
    "store", an order is placed in the evening and arrives `lead_days` later.
    """

    stockout_probability: float = 0.01
    variance: Variance = "errors"
    half_life_days: float = 28
    fit_weeks: int = 52
    min_selling_days: int = 3
    quantity_rule: QuantityRule = "service"
    max_cover_days: float | None = None
    protect_display: bool = True
    order_multiples: bool = True
    one_open_order: bool = True
    backorders: bool = False
    holding_rate: float = 0.2
    order_cost: float = 0
    margin_days: float = 1
    test_weeks: int = 13
    refit_days: int = 7
    timing: Literal["store", "next_morning"] = "next_morning"

    def __post_init__(self) -> None:
        if not 0 < self.stockout_probability < 1:
            raise ValueError("stockout_probability must lie between 0 and 1")
        if self.max_cover_days is not None and not self.max_cover_days > 0:
            raise ValueError("max_cover_days must be more than 0")
        for name, choices in (("variance", Variance), ("quantity_rule", QuantityRule)):
            if getattr(self, name) not in get_args(choices):
                raise ValueError(f"{name} must be one of {', '.join(get_args(choices))}")
        for name in ("half_life_days", "fit_weeks", "min_selling_days", "refit_days"):
            if not getattr(self, name) >= 1:
                raise ValueError(f"{name} must be at least 1")

    def test_start(self, history: History) -> int:
        """Return the Monday on which the test on later weeks begins, or with no test the end."""
        earliest = history.days - min(7 * self.test_weeks, history.days // 2)
        monday = earliest + (-history.start.weekday() - earliest) % 7
        return monday if history.days - monday >= 7 else history.days


class Stores:
    """`Terms` with a value for every store. Orders are decided between two days' sales.

    `arrival` and `on_sale` have shape (stores, days). `arrival` gives the day of delivery of what
    is ordered just before each day, or is negative. Castro's stores order after the morning's
    delivery, and his wait leaves out its last day: `next_morning` keeps both.
    """

    def __init__(self, terms: Terms, history: History, options: Options) -> None:
        def each(values: ArrayLike) -> Floats:
            return np.full(history.stores, values, dtype=float)

        self.next_morning = options.timing == "next_morning"
        lead_days, self.min_display = each(terms.lead_days), each(terms.min_display)
        if not (terms.pack >= 1 and (lead_days >= 0).all() and (self.min_display >= 0).all()):
            raise ValueError("pack must be at least 1, and lead_days and min_display at least 0")
        from_evening = lead_days.astype(np.int64) + 2 * self.next_morning
        calendars = (
            terms.supply.calendars
            if terms.supply
            else Calendars.weekly(terms.delivery_days, from_evening)
        )
        self.pack, self.unit_cost = terms.pack, terms.unit_cost
        self.selling_days = terms.selling_days
        self.first_shipment = each(terms.first_shipment)
        self.margin = np.maximum(each(terms.price) - terms.unit_cost, 0)
        self.franchise = each(terms.franchise) > 0
        own_risk = (1 - each(terms.service_level)).round(12)
        self.risk = np.where(np.isnan(own_risk), options.stockout_probability, own_risk)
        self.days_between_deliveries = calendars.gap_days
        days = history.days + options.refit_days + 14
        self._schedule = calendars.schedule(history.start - timedelta(1), days)
        self.arrival = self._schedule.arrival[:, : history.days] - 1
        self.on_sale = self._schedule.on_sale[:, 1 : history.days + 1]

    def risk_days(self, days: Ints, refit_days: int) -> Ints:
        """Return the longest wait that levels set on each of `days` must last; (stores, fits).

        One reorder point serves a whole week, or until the next fit.
        """
        in_force = days[:, None] + np.arange(max(refit_days, 7))
        longest = self._schedule.selling_days[:, in_force].max(axis=2)
        return np.maximum(longest - self.next_morning, 1).astype(np.int64)

    def cover_days(self, first_day: int) -> Ints:
        """Return the days, open or closed, that each order from `first_day` on must last."""
        return self._schedule.cover_days[:, first_day : self.arrival.shape[1]] - self.next_morning
