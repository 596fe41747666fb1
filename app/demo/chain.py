"""Generating every table of the demo chain from a seed."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from app.demo.assortment import FAMILIES, TOWNS, Family
from app.demo.particulars import with_particulars
from app.demo.trade import trade

_INNERS_A_CASE = {"Stationery": 4, "Kitchenware": 4, "Festive": 4, "Tins": 2}

_DCS = pd.DataFrame(
    [("NORTH", "Northern DC", 0.24, 0.14), ("SOUTH", "Southern DC", 0.19, 0.16)],
    columns=["dc", "name", "picking_cost", "dc_holding_rate"],
)
_BOXES = pd.DataFrame(
    [
        ("Half crate", 38, 28, 12, 6, 120),
        ("Shallow crate", 58, 38, 10, 10, 72),
        ("Deep crate", 58, 38, 21, 18, 36),
    ],
    columns=["box", "length_cm", "width_cm", "height_cm", "max_weight_kg", "boxes_per_pallet"],
)


def generate_chain(seed: int = 1) -> dict[str, pd.DataFrame]:
    """Return each table by name, in an order in which they can be loaded."""
    random = np.random.default_rng(seed)
    size = np.sort(random.lognormal(-0.1, 0.55, len(TOWNS)))[::-1]
    stores = _stores(size, random)
    described = [
        _sku(family, name, variant, random)
        for family in FAMILIES
        for name, variant in product(family.products.split(", "), family.variants.split(", "))
    ]
    skus = pd.DataFrame(described).assign(sku=[str(100001 + n) for n in range(len(described))])
    by_sku = [trade(sku, stores["store"].to_numpy(), size, random) for sku in skus.itertuples()]
    chain = {
        "dcs": _DCS,
        "boxes": _BOXES,
        "stores": stores,
        "lanes": _lanes(stores),
        "skus": skus,
        **{name: pd.concat([each[name] for each in by_sku]) for name in by_sku[0]},
    }
    chain = with_particulars(chain, size, random)
    return chain | {"skus": chain["skus"].drop(columns=["daily_units", "peak_week"])}


def _stores(size: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    latitude = random.uniform(47.2, 49.2, len(size)).round(4)
    calendars = ["Mon Tue Wed Thu Fri Sat", "Mon Wed Fri", "Tue Thu Sat"]
    return pd.DataFrame(
        {
            "store": [f"S{number + 1:02}" for number in range(len(size))],
            "name": random.permutation(TOWNS),
            "dc": np.where(latitude > 48.2, "NORTH", "SOUTH"),
            "delivery_days": np.where(
                size > 1, calendars[0], random.choice(calendars[1:], len(size))
            ),
            "lead_days": random.choice([1, 1, 1, 2], len(size)),
            "latitude": latitude,
            "longitude": random.uniform(1.0, 4.0, len(size)).round(4),
        }
    )


def _lanes(stores: pd.DataFrame) -> pd.DataFrame:
    pairs = stores.merge(stores, how="cross", suffixes=("", "_to"))
    north_km = (pairs["latitude"] - pairs["latitude_to"]) * 111
    km = np.hypot(north_km, (pairs["longitude"] - pairs["longitude_to"]) * 74)
    lanes = {"from_store": pairs["store"], "to_store": pairs["store_to"], "lead_days": 1}
    return pd.DataFrame(lanes).assign(cost=(8 + 0.35 * km).round(2))[km.between(0.01, 70)]


def _sku(family: Family, name: str, variant: str, random: np.random.Generator) -> dict[str, Any]:
    scale = random.lognormal(0, 0.25)
    price = round(family.price * scale, 1) - 0.01
    weight_kg = round(family.weight_kg * scale, 2)
    side_cm = (weight_kg * 2200) ** (1 / 3)
    pack = int(random.choice(family.packs))
    fresh, imported = family.department == "Fresh", family.category in ("Stationery", "Kitchenware")
    short_lived = (family.shelf_life_days or 999) <= 30
    layer_units = pack * max(2, round(9600 / (pack ** (2 / 3) * side_cm**2)))
    return {
        "name": f"{name}, {variant}",
        "department": family.department,
        "supplier": family.supplier,
        "category": family.category,
        "subcategory": f"{family.category}: {name}",
        "base_unit": name,
        "unit_cost": round(price * random.uniform(0.55, 0.72), 2),
        "price": round(price, 2),
        "pack": pack,
        "case_pack": pack * _INNERS_A_CASE.get(family.category, 0) or None,
        "layer_units": layer_units,
        "pallet_units": layer_units * 6,
        "allowed_packs": {"Wine": "3 6 12", "Bakery": "6 8 10 12"}.get(family.category),
        "unit_weight_kg": weight_kg,
        "unit_length_cm": round(side_cm * 1.4, 1),
        "unit_width_cm": round(side_cm, 1),
        "unit_height_cm": round(side_cm / 1.4, 1),
        "max_pack": 12 if family.category == "Soft drinks" else None,
        "flow": "direct" if family.category == "Bakery" else "cross_dock" if fresh else "stocked",
        "repacked": family.category in ("Fish", "Meat"),
        "standard_box": fresh and family.category != "Bakery",
        "supplier_lead_days": 42 if imported else 2 if short_lived else 7,
        "supplier_review_days": 28 if imported else 1 if short_lived else 7,
        "shelf_life_days": family.shelf_life_days,
        "markdown_days": (1 if fresh else 3) if short_lived else None,
        "removal_days": (0 if fresh else 1) if short_lived else None,
        "markdown_rate": 0.3 if short_lived else None,
        "daily_units": family.daily_units * random.lognormal(-0.1, 0.45),
        "peak_week": family.peak_week or 0,
    }
