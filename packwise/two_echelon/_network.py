"""One SKU's supply network: a centre, its locations, their demand and their calendars."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import parse_weekdays

Flow = Literal["stocked", "cross_dock", "direct"]


@dataclass(frozen=True, eq=False)
class Network:
    """A centre and its locations, whose figures have shape (locations,) or are one for all.

    Demand is in units a week. The *stock points* are the locations and then, if the flow is
    `stocked`, the centre. Lead times are calendar days. `delivery_days` is day names, seven flags
    from Monday, or a row of flags per location. `own_customers` marks a location inside the centre:
    it is topped up daily, a day after it asks.
    """

    weekly_mean: Floats
    weekly_deviation: Floats
    _: KW_ONLY
    lead_days: Ints | int = 1
    delivery_days: Bools | str = "Mon Wed Fri"
    own_customers: Bools | bool = False
    supplier_lead_days: int = 7
    supplier_review_days: int = 7
    flow: Flow = "stocked"
    working_days: Literal[5, 7] = 7

    def __post_init__(self) -> None:
        shape = np.shape(self.weekly_mean)
        if len(shape) != 1 or not shape[0]:
            raise ValueError("weekly_mean must have a figure for each location")
        for name in ("weekly_mean", "weekly_deviation", "lead_days"):
            values = np.broadcast_to(np.asarray(getattr(self, name), float), shape)
            if not (np.isfinite(values) & (values >= 0)).all():
                raise ValueError(f"{name} must be finite and not negative")
            object.__setattr__(self, name, values)
        if (self.weekly_deviation[self.weekly_mean == 0] > 0).any():
            raise ValueError("weekly_deviation must be 0 where there is no demand")
        if min(self.supplier_lead_days, self.supplier_review_days) < 0:
            raise ValueError("supplier_lead_days and supplier_review_days must not be negative")
        if self.flow not in ("stocked", "cross_dock", "direct"):
            raise ValueError("flow must be stocked, cross_dock or direct")
        if self.working_days not in (5, 7):
            raise ValueError("working_days must be 5 or 7")
        if not self._calendar.any(axis=1).all():
            raise ValueError("delivery_days must give every location at least one day")

    @property
    def locations(self) -> int:
        """The number of locations, without the centre."""
        return len(self.weekly_mean)

    @property
    def stocked(self) -> bool:
        """Whether the centre holds stock, and so is a stock point."""
        return self.flow == "stocked"

    def with_centre(self, local: Floats, centre: float) -> Floats:
        """Return a figure for each stock point, given the locations' and the centre's."""
        return np.append(local, centre) if self.stocked else local

    @cached_property
    def in_centre(self) -> Bools:
        """`own_customers` with a flag for every location."""
        return np.broadcast_to(np.asarray(self.own_customers, bool), self.locations)

    @cached_property
    def weekly_units(self) -> Floats:
        """The mean demand that passes through each stock point."""
        return self.with_centre(self.weekly_mean, self.weekly_mean.sum())

    @cached_property
    def lead_weeks(self) -> Floats:
        """From each stock point's order to its delivery, rounded up to whole working days."""
        own = np.where(self.in_centre, 1, self.lead_days)
        supplier = np.full(self.locations, self.supplier_lead_days)
        days = {"stocked": own, "cross_dock": supplier + own, "direct": supplier}[self.flow]
        days = self.with_centre(days, self.supplier_lead_days)
        return np.ceil(days * self.working_days / 7) / self.working_days

    @cached_property
    def review_weeks(self) -> Floats:
        """Between each stock point's reviews. With no stock at the centre, the supplier's cycle
        sets the pace wherever it is the slower one.
        """
        own = 1 / self._calendar.sum(axis=1)
        supplier = max(self.supplier_review_days / 7, 1 / self.working_days)
        return np.append(own, supplier) if self.stocked else np.maximum(own, supplier)

    @cached_property
    def lead_working_days(self) -> Ints:
        """An order placed at the close arrives the next morning at the earliest."""
        return np.maximum(np.rint(self.lead_weeks * self.working_days), 1).astype(np.int64)

    def reviews(self, days: int) -> Bools:
        """Flag the working days, from a Monday, on which each stock point reviews at the close.

        The shape is (days, stock points). A point with no demand never does.
        """
        day, local = np.arange(days)[:, None], slice(self.locations)
        cycle = np.rint(self.review_weeks * self.working_days).astype(int)
        arrival = day + self.lead_working_days
        flags = arrival % cycle == 0
        own_days = self._calendar[np.arange(self.locations), arrival[:, local] % self.working_days]
        by_calendar = self.review_weeks[local] == 1 / self._calendar.sum(axis=1)
        flags[:, local] = np.where(by_calendar, own_days, flags[:, local])
        return flags & (self.weekly_units > 0)

    @cached_property
    def _calendar(self) -> Bools:
        """Delivery days, shape (locations, working days). A closed weekend's move to Monday."""
        given = self.delivery_days
        days = parse_weekdays(given) if isinstance(given, str) else np.asarray(given, bool)
        days = np.broadcast_to(days, (self.locations, 7)) | self.in_centre[:, None]
        days[:, 0] |= days[:, self.working_days :].any(axis=1)
        return days[:, : self.working_days]


@dataclass(frozen=True, eq=False)
class Policy:
    """Each stock point's lot and reorder point, in units. The centre's point is on echelon stock.

    `carton` is the smallest quantity that the centre ships when it is short.
    """

    carton: int
    lot_size: Ints
    reorder_point: Ints

    def __post_init__(self) -> None:
        for name in ("lot_size", "reorder_point"):
            given = np.asarray(getattr(self, name))
            if given.ndim != 1 or not (np.isfinite(given) & (given == np.round(given))).all():
                raise ValueError(f"{name} must have a whole number for each stock point")
            object.__setattr__(self, name, given.astype(np.int64))
        if len(self.lot_size) != len(self.reorder_point):
            raise ValueError("lot_size and reorder_point must have the same length")
        if min(self.carton, self.lot_size.min()) < 1:
            raise ValueError("carton and lot_size must be at least one unit")


def usual_order(network: Network, lot_size: Ints) -> Floats:
    """Return the units in the fewest lots that cover a review period; shape (..., stock points)."""
    lots = np.ceil(network.weekly_units * network.review_weeks / lot_size - 1e-9)
    return np.maximum(lots, 1) * lot_size
