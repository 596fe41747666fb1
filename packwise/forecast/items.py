"""Some SKUs in their stores, with what they sold and when they were on sale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from packwise._arrays import Bools, Floats, Ints
from packwise.forecast.promotions import Promotions

Stretches = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Periods:
    """Weeks, days, or weeks and then days. `edges` are day numbers, and end after the last."""

    edges: Ints

    @classmethod
    def of(cls, first: int, daily_from: int, stop: int) -> Self:
        """Take whole weeks from the Monday `first` until `daily_from`, and days from there."""
        weeks = np.arange(first, min(daily_from, stop) + 1, 7)
        return cls(np.r_[weeks, np.arange(weeks[-1] + 1, stop + 1 if daily_from < stop else 0)])

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.edges)

    @cached_property
    def days(self) -> Ints:
        return np.arange(self.edges[0], self.edges[-1])

    def ended_by(self, stop: Any) -> Any:
        """Count the periods that lie wholly before the day `stop`."""
        return np.maximum(np.searchsorted(self.edges, stop, "right") - 1, 0)

    def mean(self, daily: NDArray[Any]) -> Floats:
        """Average a last axis of `days` over each period."""
        if len(self) == len(self.days):
            return daily.astype(np.float32)
        sums = np.add.reduceat(daily, self.edges[:-1] - self.edges[0], axis=-1, dtype=np.float32)
        return sums / self.lengths.astype(np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Items:
    """An item is a SKU in a store. They come by SKU, and all have the same past `periods`.

    `sku` points into `skus`, and `store` into the chain's stores. `sales` are net of returns, in
    steps, with shape (items, periods). So have `in_stock`, the share of a period with stock, and
    `known`, where there is either. `closed` points into `closures`, each a `Calendar`'s `closed`.
    Until the period `own_from`, an item's sales are those of the SKU that it replaces.
    """

    skus: Sequence[str]
    sku: Ints
    store: Ints
    periods: Periods
    sales: Floats
    promotions: Promotions
    in_stock: Floats | None = None
    known: Bools | None = None
    closures: Sequence[Stretches] = ((),)
    closed: Ints | int = 0
    own_from: Ints | int = 0

    def __len__(self) -> int:
        return len(self.sku)

    def open_share(self, periods: Periods) -> Floats:
        """Return the share of each period in which each item is on sale."""
        on_sale = np.ones((len(self.closures), len(periods.days)), bool)
        for row, stretches in zip(on_sale, self.closures, strict=True):
            for first, after in stretches:
                row[(first <= periods.days) & (periods.days < after)] = False
        return periods.mean(on_sale)[np.broadcast_to(self.closed, len(self))]

    def until(self, stop: int) -> Self:
        """Return the items as they were known before the day `stop`."""
        count = self.periods.ended_by(stop)
        grids = {name: getattr(self, name) for name in ("sales", "in_stock", "known")}
        cut: dict[str, Any] = {
            name: None if each is None else each[:, :count].copy() for name, each in grids.items()
        }
        return replace(self, periods=Periods(self.periods.edges[: count + 1]), **cut)

    def by_sku(self, values: NDArray[Any]) -> NDArray[Any]:
        """Add up an array whose first axis is the items."""
        return np.add.reduceat(values, np.searchsorted(self.sku, np.arange(len(self.skus))))
