"""What the fresh-stock model takes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from packwise._arrays import Ints
from packwise.demand import parse_weekdays
from packwise.fresh._demand import NormalDemand, ResampledDemand

DAYS_TO_SHELF = 2
"""Goods that leave the DC at age a are on sale the next morning at age a + 2."""


class Policy(NamedTuple):
    """Days of forecast demand to order up to. The DC's come on top of its lead time."""

    dc_days: float
    store_days: float


def policy_grid(dc_days: Iterable[float], store_days: Iterable[float]) -> list[Policy]:
    """Return every pair once, in ascending order."""
    return [Policy(*pair) for pair in product(sorted(set(dc_days)), sorted(set(store_days)))]


def decay_curve(shelf_life_days: int, growth: float) -> tuple[float, ...]:
    """Return the shares a·e^(growth·age) for ages from 1, with a such that the last is 1."""
    return tuple(math.exp(growth * (age + 1 - shelf_life_days)) for age in range(shelf_life_days))


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    """One product's supply chain. Ages are days since production.

    `decay` is the share of a store's unsold stock that is discarded each evening, for every age
    from 1 to the shelf life. `dc` numbers each store's DC from 0; by default they share one.
    Forecast errors are mean absolute shares of demand. With no `pack`, any amount can be ordered.
    `supplier_capacity` is the most units in one order from one DC. `freshest_share` of shoppers
    take the newest stock. `expiry_aware` orders add the stock that is expected to be discarded.
    """

    demand: NormalDemand | ResampledDemand
    decay: Sequence[float]
    dc_discard_age: int
    production_days: int = 4
    transport_days: int = 1
    dc_review_days: str = "7"
    store_forecast_error: float = 0.25
    dc_forecast_error: float = 0.25
    forecast_lag_days: int = 0
    dc: Sequence[int] | None = None
    pack: int | None = None
    freshest_share: float = 0.0
    supplier_capacity: float | None = None
    expiry_aware: bool = False

    def __post_init__(self) -> None:
        _require_amounts(self, "production_days", "transport_days", "forecast_lag_days")
        _require_amounts(self, "store_forecast_error", "dc_forecast_error")
        parse_weekdays(self.dc_review_days)
        if not all(0 <= share <= 1 for share in self.decay) or list(self.decay[-1:]) != [1]:
            raise ValueError("decay must hold shares from 0 to 1, and end with 1")
        if not self.transport_days <= self.dc_discard_age <= self.oldest_shipped_age:
            raise ValueError(
                "goods have no selling life unless transport_days <= dc_discard_age <= "
                f"{self.oldest_shipped_age}, the shelf life less {DAYS_TO_SHELF} days"
            )
        if not 0 <= self.freshest_share <= 1:
            raise ValueError("freshest_share must be from 0 to 1")
        if self.pack is not None and not self.pack >= 1:
            raise ValueError("pack must be at least 1")
        if self.supplier_capacity is not None:
            _require_amounts(self, "supplier_capacity")
        if self.dc is not None and (
            len(self.dc) != self.stores or set(self.dc) != set(range(max(self.dc) + 1))
        ):
            raise ValueError("dc must number every store's DC, from 0 and with no gaps")

    @property
    def stores(self) -> int:
        """The number of stores."""
        return len(self.demand.mean)

    @property
    def stores_by_dc(self) -> list[Ints]:
        """The numbers of each DC's stores."""
        dc = np.zeros(self.stores, int) if self.dc is None else np.asarray(self.dc)
        return [np.flatnonzero(dc == number) for number in range(dc.max() + 1)]

    @property
    def shelf_life_days(self) -> int:
        """The age at which all that is left is discarded."""
        return len(self.decay)

    @property
    def oldest_shipped_age(self) -> int:
        """The greatest age at which goods can leave the DC and still have a day on sale."""
        return self.shelf_life_days - DAYS_TO_SHELF

    @property
    def lead_days(self) -> int:
        """The days from a DC's order to its delivery, the day of the order included."""
        return self.production_days + self.transport_days


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Money for each unit discarded, lost, or held overnight, and for each order.

    `dc_holding_per_day` is one figure, or one for each DC.
    """

    unit_cost: float
    lost_sale_cost: float
    store_holding_per_day: float
    dc_holding_per_day: float | Sequence[float]
    store_order_cost: float = 0.0
    dc_order_cost: float = 0.0

    def __post_init__(self) -> None:
        _require_amounts(self, *vars(self))


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """How long and how often to simulate. The draws depend only on `seed` and `name`.

    `checkpoint` is called before each replication, and may raise to stop a long search.
    """

    days: int = 365
    warm_up_days: int = 30
    replications: int = 20
    seed: int = 1
    name: str = ""
    checkpoint: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        if self.days < 1 or self.warm_up_days < 0 or self.replications < 2:
            raise ValueError("days must be at least 1, warm_up_days 0 and replications 2")


def _require_amounts(inputs: object, *names: str) -> None:
    for name in names:
        value = np.asarray(getattr(inputs, name), dtype=float)
        if not (np.isfinite(value) & (value >= 0)).all():
            raise ValueError(f"{name} must be finite and not negative")
