"""Where a study's data comes from: DataFrames in a notebook, or one moment of the database."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import cached_property

import pandas as pd

from packwise.retail.figures import Figures, Window
from packwise.retail.period import Period, Selling, covered
from packwise.ship_packs import Component


class Source(ABC):
    @abstractmethod
    def table(self, name: str, skus: Sequence[str] | None = None) -> pd.DataFrame:
        """Return a table as `table_frame` lays it out: all of it, or its rows about `skus`."""

    @abstractmethod
    def count(self, name: str, field: str | None = None) -> int:
        """Count a table's rows, or those that have a value in `field`."""

    @abstractmethod
    def series(self, name: str, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        """Return `sales` or `forecasts` by SKU. A SKU with nothing near the window is absent."""

    @abstractmethod
    def selling(self, name: str) -> Selling:
        """Count a series' figures above zero on each day."""

    @abstractmethod
    def components(self) -> Mapping[str, Sequence[Component]]:
        """Return the components that count, for at least each department that has its own."""

    def applied(self, skus: Sequence[str]) -> pd.DataFrame:
        """Return the levels that runs last wrote to these SKUs' listings, and NaN where none did.

        A listing's level that equals the one here is an applied one. Any other was loaded.
        """
        levels = dict.fromkeys(("reorder_point", "order_up_to", "first_shipment"), float)
        return pd.DataFrame(columns=["sku", "store", *levels]).astype(levels)

    def values(self, name: str, field: str) -> list[str]:
        """Return the different values of a text field, in order."""
        return sorted(set(self.table(name)[field].dropna()))

    @cached_property
    def sales_period(self) -> Period | None:
        return covered(self.selling("sales"), date.today())

    @property
    def sales_dates(self) -> tuple[date, date] | None:
        """The first and the last day with sales on file, future and stray dates aside."""
        found = self.sales_period
        return (found.first, found.last) if found else None
