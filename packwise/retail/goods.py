"""Goods as shops sell them: by weight or in sets, in multipacks, with tax, or not as stock."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import pandas as pd

from packwise.base.errors import some
from packwise.retail.figures import Figures

NOT_STOCK = "Not a stock item"
FIELDS = {"skus": ["stock_item", "unit_step", "tax_rate", "discontinued"], "bundles": ["units"]}
"""What every study reads of the goods."""

Bundles = Mapping[str, Mapping[str, float]]
"""For each SKU that is stock, the bundles made from it and the units that each takes."""

_MOST_PACKS_A_LOT = 12


def in_steps(units: Any, step: Any) -> Any:
    """Divide without the error that would make 13.000000000000002 steps of 1.3 kg."""
    return units if isinstance(step, float | int) and step == 1 else _tidy(units / step)


def in_units(steps: Any, step: Any) -> Any:
    return steps if isinstance(step, float | int) and step == 1 else _tidy(steps * step)


def _tidy(value: Any) -> Any:
    return round(value, 9) if isinstance(value, float) else value.round(9)


def lot_steps(pack: float | None, step: float) -> float:
    """Return the least that can be ordered, in steps: whole packs that hold whole steps.

    If no few packs do, as with pounds in packs of a kilogram, it is the packs that hold one step.
    """
    if pack is None or math.isnan(pack):
        return 1
    lots = (in_steps(float(packs * pack), step) for packs in range(1, _most_packs(step) + 1))
    whole = next((lot for lot in lots if lot.is_integer()), None)
    return whole or in_steps(float(math.ceil(step / pack) * pack), step)


def _most_packs(step: float) -> int:
    return max(_MOST_PACKS_A_LOT, math.ceil(step))


def net_price(price: pd.Series, tax_rate: pd.Series) -> pd.Series:
    return price.where(~(tax_rate > 0), (price / (1 + tax_rate)).round(9))


def down_to_stock(bundles: pd.DataFrame) -> pd.DataFrame:
    """Return the table with each component that is itself a bundle replaced by what it holds."""
    holds: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for sku, component, units in bundles[["sku", "component", "units"]].to_numpy().tolist():
        holds[sku][component] = units

    @cache
    def stock_in(sku: str) -> Mapping[str, float]:
        found = defaultdict[str, float](float)
        for component, units in holds.get(sku, {}).items():
            for code, each in stock_in(component).items():
                found[code] += units * each
        return found or {sku: 1}

    rows = [(sku, *each) for sku in holds for each in stock_in(sku).items()]
    return pd.DataFrame(rows, columns=["sku", "component", "units"])


def by_component(bundles: pd.DataFrame) -> Bundles:
    found: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for sku, component, units in bundles.to_numpy().tolist():
        found[component][sku] = units
    return dict(found)


def with_bundles(
    figures: Mapping[str, Figures], skus: Collection[str], bundles: Bundles
) -> dict[str, Figures]:
    """Return what left the stock of `skus`, from the figures of these and of their bundles."""
    found = {}
    for sku in skus:
        others = [(figures[code], n) for code, n in bundles.get(sku, {}).items() if code in figures]
        if sku in figures or others:
            own = figures.get(sku) or others[0][0].emptied()
            found[sku] = own.plus(others) if others else own
    return found


def why_not_stock(skus: pd.DataFrame, bundles: pd.DataFrame) -> pd.Series:
    """Return the reason why no study plans each SKU's stock, or None."""
    made_from = {
        sku: f"Made up from {some(rows['component'].tolist(), 3)}, whose stock covers its sales"
        for sku, rows in bundles[bundles["sku"].isin(skus["sku"])].groupby("sku")
    }
    reasons = [
        made_from.get(sku, NOT_STOCK if stock_item is False else None)
        for sku, stock_item in zip(skus["sku"], skus["stock_item"].tolist(), strict=True)
    ]
    return pd.Series(reasons, skus.index, object)
