"""A series as arrays of stores × days, for the studies."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from sqlalchemy import func

from app.database import reading
from app.series.layout import day_number, quarter_of
from app.series.models import Block
from app.series.packing import unpack
from app.series.versions import visible_blocks
from packwise.demand import History, spread_weeks


@dataclass(frozen=True)
class Window:
    """The days from `start` to `end`, both included."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1


class Figures:
    """One SKU's stored figures that touch a window. Each array it returns is (stores, days)."""

    def __init__(self, table: pa.Table, window: Window) -> None:
        day = table["day"].to_numpy() - day_number(window.start)
        length = np.where(table["weekly"].to_numpy(), 7, 1)
        inside = (day + length > 0) & (day < window.days)
        self.window = window
        self.sold_earlier = bool(table["units"].to_numpy()[day + length <= 0].any())
        self._table = table.filter(inside)
        self._day = day[inside]
        self._weekly = length[inside] == 7

    @property
    def stores(self) -> list[str]:
        """The stores that sold any, in order."""
        selling = self._table["store"].filter(self._table["units"].to_numpy() > 0)
        return sorted(selling.unique().to_pylist())

    @property
    def weekly(self) -> bool:
        """Whether any figure is a week's instead of a day's."""
        return bool(self._weekly.any())

    def history(self, stores: Sequence[str], random: np.random.Generator) -> History:
        """Return daily sales, with each weekly figure spread in whole units by a draw."""
        return History(self.window.start, self._by_day(stores, "units", 0, random))

    def evenly(
        self, stores: Sequence[str], column: str = "units", missing: float = np.nan
    ) -> NDArray[np.float64]:
        """Return `units`, `tickets` or `squared_units` by day, a week's in equal sevenths."""
        return self._by_day(stores, column, missing, None)

    def _by_day(
        self, stores: Sequence[str], column: str, missing: float, random: np.random.Generator | None
    ) -> NDArray[Any]:
        found = pc.index_in(self._table["store"], pa.array(stores, pa.string()))
        row, values = found.fill_null(-1).to_numpy(), self._table[column].to_numpy()
        known = (row >= 0) & ~np.isnan(values)
        # Six spare days on each side take the rest of a week that the window cuts through.
        grid = np.full((len(stores), self.window.days + 12), float(missing))
        days = np.flatnonzero(known & ~self._weekly)
        grid[row[days], self._day[days] + 6] = values[days]
        weeks = np.flatnonzero(known & self._weekly)
        # Drawing in a fixed order makes the result independent of how the figures were loaded.
        weeks = weeks[np.lexsort((self._day[weeks], row[weeks]))]
        spread = spread_weeks(values[weeks], random) if random else values[weeks, None] / 7
        grid[row[weeks, None], self._day[weeks, None] + np.arange(6, 13)] = spread
        return grid[:, 6:-6]


def read_figures(
    series: str, version: int, skus: Collection[str], window: Window
) -> dict[str, Figures]:
    """Read a part's worth of SKUs as of `version`. A SKU with nothing near the window is absent."""
    first, last = quarter_of(day_number(window.start)), quarter_of(day_number(window.end))
    wanted = visible_blocks(series, version, Block.sku, Block.data, skus=skus)
    oldest = visible_blocks(series, version, Block.sku, func.min(Block.quarter), skus=skus)
    tables = defaultdict(list)
    with reading() as session:
        for sku, data in session.execute(wanted.where(Block.quarter.between(first, last))):
            tables[sku].append(unpack(data))
        first_quarters = {row[0]: row[1] for row in session.execute(oldest.group_by(Block.sku))}
    figures = {sku: Figures(pa.concat_tables(parts), window) for sku, parts in tables.items()}
    for sku, each in figures.items():
        each.sold_earlier |= first_quarters[sku] < first
    return figures
