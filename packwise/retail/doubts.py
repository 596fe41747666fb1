"""What makes a SKU's data doubtful. The data check and every run go by this one judgement."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from packwise.base.errors import some
from packwise.base.formatting import count, number
from packwise.retail.goods import in_steps

CHECKS = {
    "no_cost": "No unit cost or pack",
    "price": "Price under cost",
    "levels": "Levels that cannot be meant",
    "negative_stock": "Negative stock",
    "step": "Sold by weight or in sets",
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
_LONGEST_LIFE_DAYS = 3650
_MEANS_BLANK = "is most likely a blank in the ERP"
_LEVELS = ["reorder_point", "order_up_to"]

Sku = Mapping[str, Any]


class Doubt(NamedTuple):
    """`fields` are the SKU's fields that could put it right.

    A `reason` gives the likely cause of a fault that leaves no saving to be trusted.
    """

    check: str
    detail: str
    fields: tuple[str, ...] = ()
    reason: str = ""


def doubts_about(sku: Sku) -> Iterator[Doubt]:
    """Check a SKU's known values, with its `net_price` before tax.

    `peers_perish` says that its like mostly have a shelf life.
    """
    for rule in (_money, _weight, _size, _shelf_life, _packs, _season):
        yield from rule(sku)


def _money(sku: Sku) -> Iterator[Doubt]:
    for name, label in (("unit_cost", "unit cost"), ("pack", "pack")):
        if name not in sku:
            yield Doubt("no_cost", f"With no {label}, a run skips it.", (name,))
    for check, name, label in (("no_cost", "unit_cost", "unit cost"), ("price", "price", "price")):
        if sku.get(name) == 0:
            yield Doubt(
                check, f"A {label} of 0 {_MEANS_BLANK}, so it is taken as unknown.", (name,)
            )
    cost, price = sku.get("unit_cost", 0), sku.get("net_price", sku.get("price", math.inf))
    if 0 < price < cost:
        taxed = " before tax" if price != sku.get("price", price) else ""
        cause = _why_above_price(sku, price)
        detail = f"It sells at {number(price, 2)}{taxed} and costs {number(cost, 2)}: {cause}."
        yield Doubt(
            "price", detail, ("price", "unit_cost"), f"Its cost is above its price: {cause}"
        )


def _why_above_price(sku: Sku, price: float) -> str:
    if sku.get("price", 0) >= sku["unit_cost"]:
        return "the cost may include tax, or the tax rate may be wrong"
    cases = (sku.get(name, 1) for name in ("pack", "case_pack"))
    if sku["unit_cost"] > 1.25 * price and any(sku["unit_cost"] <= n * price for n in cases):
        return "the cost may be that of a case, and the price that of a unit"
    return "one of them may be out of date, or in another unit"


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
    def misfit(facts: str, cause: str, *fields: str) -> Doubt:
        return Doubt("packs", f"{facts}: {cause}.", fields, f"Its packs do not fit: {cause}")

    pack, case, step = sku.get("pack", 1), sku.get("case_pack", 0), sku.get("unit_step", 1)
    if case % pack:
        cause = (
            "the pack or the outer case may be out of date"
            if case > pack
            else "the outer case may count packs instead of units"
            if pack % case
            else "the pack and the outer case may be swapped, or the case may count packs"
        )
        facts = f"A case of {case:g} holds no whole number of {pack:g}s"
        yield misfit(facts, cause, "pack", "case_pack")
    loads = ("layer_units", "pallet_units")
    layer, pallet = (sku.get(name, math.inf) for name in loads)
    if min(layer, pallet) < pack:
        facts = f"A layer or a pallet of {min(layer, pallet):g} holds less than a pack of {pack:g}"
        yield misfit(facts, "the layer and the pallet may count cases instead of units", *loads)
    elif pallet < layer < math.inf:
        yield misfit("A layer holds more than a pallet", "the two may be swapped", *loads)
    if pack > 1 and step > 1 and not in_steps(float(pack), step).is_integer():
        facts = f"A pack of {pack:g} holds no whole number of sets of {step:g}"
        yield misfit(facts, "the pack may count sets instead of units", "pack", "unit_step")


def _season(sku: Sku) -> Iterator[Doubt]:
    weeks = ("season_start_week", "season_end_week")
    if (weeks[0] in sku) != (weeks[1] in sku):
        yield Doubt("season", "Its season has only one end, so it is ignored.", weeks)


def prices_under_cost(listings: pd.DataFrame, skus: pd.DataFrame) -> Iterator[tuple[str, Doubt]]:
    """A store may clear a line at a loss. Most stores, with no price for the SKU, would not."""
    priced, by_code = listings[listings["net_price"] > 0], skus.set_index("sku")
    under = priced["net_price"] < by_code["unit_cost"].reindex(priced["sku"]).to_numpy()
    for sku, stores in priced["sku"][under].value_counts(sort=False).items():
        detail = f"Its listings price it under its cost in {count(stores, 'store')}."
        usual = 2 * stores > (priced["sku"] == sku).sum() and not by_code["net_price"][sku] > 0
        reason = "Its cost is above most stores' price: the cost may be that of a case"
        yield str(sku), Doubt("price", detail, ("unit_cost",), reason * bool(usual))


def sound_levels(listings: pd.DataFrame) -> tuple[pd.DataFrame, list[tuple[str, Doubt]]]:
    """Return the listings without the levels that cannot be meant, and a doubt for each SKU."""
    point, level = (listings[name] for name in _LEVELS)
    faults = {
        f"An order-up-to level of 0 {_MEANS_BLANK}": (level == 0, _LEVELS),
        "The reorder point is above the order-up-to level, so the two may be swapped": (
            (point > level) & (level > 0),
            _LEVELS,
        ),
        f"A shelf capacity of 0 {_MEANS_BLANK}": (
            listings["shelf_capacity"] == 0,
            ["shelf_capacity"],
        ),
    }
    sound, doubts = listings.copy(), []
    for cause, (odd, names) in faults.items():
        if odd.any():
            sound.loc[odd, names] = math.nan
            doubts += [
                (sku, Doubt("levels", f"{cause}. It is not obeyed in {stores}."))
                for sku, stores in _stores_by_sku(listings[odd])
            ]
    return sound, doubts


def negative_stock(stock: pd.DataFrame) -> Iterator[tuple[str, Doubt]]:
    for sku, stores in _stores_by_sku(stock[stock["on_hand"] < 0]):
        detail = f"Its stock is below zero in {stores}: a delivery may not have been booked."
        yield sku, Doubt("negative_stock", detail)


def _stores_by_sku(items: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for sku, stores in items.groupby("sku")["store"].agg(list).items():
        yield str(sku), f"{'store' if len(stores) == 1 else 'stores'} {some(stores, 5)}"
