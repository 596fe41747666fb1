"""What makes a SKU's data doubtful."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from packwise.base.formatting import count, number
from packwise.demand import History

CHECKS = {
    "no_cost": "No unit cost or pack",
    "price": "Price under cost",
    "weight": "Unlikely weight",
    "size": "Unlikely size",
    "shelf_life": "Unlikely shelf life",
    "outlier": "Sales outlier",
    "packs": "Packs that do not fit",
    "season": "Half a season",
    "no_shelf_life": "No shelf life",
    "short_history": "Short history",
    "no_sales": "No sales",
    "no_weight": "No weight",
    "no_size": "No size",
}
"""Each check's label, with those that can do most harm first."""

MERE_GAPS = ("no_sales", "no_weight", "no_size")
"""Many catalogues have these for most SKUs, so they are counted apart."""

_SIDES = ("unit_length_cm", "unit_width_cm", "unit_height_cm")
_UNIT_KG, _PACK_KG, _SIDE_CM, _KG_A_LITRE = (0.001, 50), 50, (0.1, 250), (0.005, 8)
_LONGEST_LIFE_DAYS, _VERY_LARGE_PACK = 3650, 500
_TIMES_USUAL, _TIMES_THIRD, _LEAST_EXCESS, _LEAST_FIGURES = 10, 4, 20, 6

Sku = Mapping[str, Any]


class Doubt(NamedTuple):
    """`fields` are the SKU's fields that could put it right."""

    check: str
    detail: str
    fields: tuple[str, ...] = ()


def doubts_about(sku: Sku) -> Iterator[Doubt]:
    """Check a SKU's known values. `peers_perish` says that its like mostly have a shelf life."""
    for rule in (_money, _weight, _size, _shelf_life, _packs):
        yield from rule(sku)


def _money(sku: Sku) -> Iterator[Doubt]:
    for name, label in (("unit_cost", "unit cost"), ("pack", "pack")):
        if not sku.get(name):
            yield Doubt("no_cost", f"With no {label}, a run skips it.", (name,))
    cost = sku.get("unit_cost", 0)
    if sku.get("price", math.inf) < cost:
        detail = f"It sells at {number(sku['price'], 2)} and costs {number(cost, 2)}."
        yield Doubt("price", detail, ("price", "unit_cost"))
    if stores := sku.get("stores_under_cost"):
        detail = f"Its listings price it under its cost in {count(int(stores), 'store')}."
        yield Doubt("price", detail, ("unit_cost",))


def _weight(sku: Sku) -> Iterator[Doubt]:
    fields, kg = ("unit_weight_kg",), sku.get("unit_weight_kg")
    litres = math.prod(sku.get(side, 0) for side in _SIDES) / 1000
    if kg is None:
        yield Doubt("no_weight", "No weight limit can apply to its pack.", fields)
    elif not _UNIT_KG[0] <= kg <= _UNIT_KG[1]:
        yield Doubt("weight", f"One unit weighs {kg:g} kg.", fields)
    elif (pack_kg := kg * sku.get("pack", 1)) > _PACK_KG:
        yield Doubt("weight", f"Today's pack weighs {number(pack_kg)} kg.", (*fields, "pack"))
    elif litres and not _KG_A_LITRE[0] <= kg / litres <= _KG_A_LITRE[1]:
        yield Doubt("weight", f"It weighs {kg:g} kg in {litres:.3g} litres.", fields + _SIDES)


def _size(sku: Sku) -> Iterator[Doubt]:
    sides = [sku[side] for side in _SIDES if side in sku]
    if not all(_SIDE_CM[0] <= side <= _SIDE_CM[1] for side in sides):
        measures = " × ".join(f"{side:g}" for side in sides)
        yield Doubt("size", f"One unit measures {measures} cm.", _SIDES)
    elif len(sides) < len(_SIDES):
        yield Doubt("no_size", "Without all three sides, no volume limit can apply.", _SIDES)


def _shelf_life(sku: Sku) -> Iterator[Doubt]:
    life, fields = sku.get("shelf_life_days"), ("shelf_life_days",)
    periods = {"removal_days": "leaves the shelf", "markdown_days": "is marked down"}
    if life is None:
        if sku.get("peers_perish") or any(sku.get(name) for name in periods):
            yield Doubt("no_shelf_life", "It seems to perish, but no waste is counted.", fields)
        return
    if life > _LONGEST_LIFE_DAYS:
        yield Doubt("shelf_life", f"It keeps for {number(life / 365, 0)} years.", fields)
    for name, verb in periods.items():
        if sku.get(name, 0) >= life:
            detail = f"It keeps {count(int(life), 'day')}, but {verb} {sku[name]:g} before expiry."
            yield Doubt("shelf_life", detail, (*fields, name))


def _packs(sku: Sku) -> Iterator[Doubt]:
    if "pack" in sku and sku.get("case_pack", 0) % sku["pack"]:
        detail = f"A case of {sku['case_pack']:g} holds no whole number of {sku['pack']:g}s."
        yield Doubt("packs", detail, ("pack", "case_pack"))
    if sku.get("layer_units", 0) > sku.get("pallet_units", math.inf):
        yield Doubt("packs", "A layer holds more than a pallet.", ("layer_units", "pallet_units"))
    weeks = ("season_start_week", "season_end_week")
    if (weeks[0] in sku) != (weeks[1] in sku):
        yield Doubt("season", "Its season has only one end, so it is ignored.", weeks)


def pack_against_sales(sku: Sku, history: History) -> Iterator[Doubt]:
    """Doubt a very large pack that even the busiest store would take over four weeks to sell."""
    a_day = history.units.mean(axis=1).max()
    if (pack := sku.get("pack", 0)) >= _VERY_LARGE_PACK and pack > 28 * a_day:
        detail = (
            f"Today's pack is {number(pack)}, and its busiest store sells {number(7 * a_day)} a "
            "week."
        )
        yield Doubt("packs", detail, ("pack",))


def weeks_since_launch(history: History) -> int | None:
    """Return the weeks on sale, if the first sale follows a silence longer than any pause since."""
    weekly = history.weekly_units.sum(axis=0)
    selling = np.flatnonzero(weekly)
    return len(weekly) - int(selling[0]) if selling[0] >= np.diff(selling).max(initial=1) else None


def outliers(figures: np.ndarray) -> Iterator[tuple[int, int, float]]:
    """Yield the store, the period and the store's usual figure for each that is far too high.

    That is ten times the store's median sale and 20 units more, and also four times its third
    highest, which spares seasons and repeated promotions. `figures` is (stores, periods).
    """
    for store in np.flatnonzero(figures.max(axis=1) > _LEAST_EXCESS):
        row = figures[store]
        sold = np.sort(row[row > 0])
        if len(sold) >= _LEAST_FIGURES:
            usual = float(sold[len(sold) // 2])
            limit = max(_TIMES_USUAL * usual, usual + _LEAST_EXCESS, _TIMES_THIRD * sold[-3])
            yield from ((int(store), int(at), usual) for at in np.flatnonzero(row > limit))
