"""The grid of policies as shaded tables, which read and print without JavaScript."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from packwise.base.columns import Row
from packwise.base.formatting import currency_sign, number

# Light enough for dark text, and told apart without seeing red and green.
_GOOD, _MIDDLE, _BAD = (143, 205, 200), (255, 255, 255), (240, 168, 120)


@dataclass(frozen=True)
class Cell:
    text: str
    colour: str
    policy: Row


@dataclass(frozen=True)
class HeatMap:
    """`cells` is keyed by the days at the DC, and then by the days in stores."""

    title: str
    cells: dict[float, dict[float, Cell]]


def heat_maps(grid: Sequence[Row], min_fill_rate: float, currency: str) -> list[HeatMap]:
    """Return the maps of cost, shrink and both fill rates. Units go in the titles, to save room."""
    sign = currency_sign(currency).strip()
    return [
        _shaded(f"Cost a day ({sign})", grid, "daily_cost"),
        _shaded("Store shrink (%)", grid, "store_shrink_rate"),
        _shaded("Lowest store's fill rate (%)", grid, "store_fill_rate", min_fill_rate),
        _shaded("DC fill rate (%)", grid, "dc_fill_rate", min_fill_rate),
    ]


def _shaded(title: str, grid: Sequence[Row], column: str, floor: float | None = None) -> HeatMap:
    """A fill rate is white at its `floor`. Other figures are the better the lower they are."""
    values = [row[column] for row in grid]
    if floor is None:
        stops, colours = np.quantile(values, [0, 0.35, 0.95]), (_GOOD, _MIDDLE, _BAD)
    else:
        stops, colours = np.array([floor - 0.1, floor, 1]), (_BAD, _MIDDLE, _GOOD)
    cells: dict[float, dict[float, Cell]] = {}
    for row, value in zip(grid, values, strict=True):
        red, green, blue = (round(np.interp(value, stops, each)) for each in np.transpose(colours))
        shown = value * 100 if column.endswith("rate") else value
        decimals = 0 if shown >= 99.95 else 2 if shown < 10 and column == "daily_cost" else 1
        cell = Cell(number(shown, decimals), f"#{red:02x}{green:02x}{blue:02x}", row)
        cells.setdefault(row["dc_days"], {})[row["store_days"]] = cell
    return HeatMap(title, cells)
