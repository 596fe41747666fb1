"""A generated national chain as CSV files: `python -m benchmarks.chain FOLDER [SKUS]`.

It has 200 stores on 4 DCs and 52 weeks of weekly sales. Every size has the same mix of SKUs, so
the chain of 3,200 is a tenth of the chain of 32,000.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from app.demo.assortment import FAMILIES

NATIONAL_SKUS, STORES, WEEKS = 32_000, 200, 52
SEASONAL, IN_CASES = 0.07, 0.09
TABLES = ("dcs", "boxes", "stores", "skus", "listings", "sales")
"""In an order in which they can be imported."""

_MONDAYS = np.datetime64("2024-12-30") + 7 * np.arange(WEEKS)
_SEASON_WEEKS, _SEASON_LIFT = 11, 7
# A range is listed in the largest stores down to some rank: the core range in all of them.
_STORES_LISTING, _SHARE_OF_SKUS = (200, 140, 80, 40, 15), (0.2, 0.15, 0.2, 0.25, 0.2)


def write_chain(folder: Path, sku_count: int) -> dict[str, int]:
    """Write each of `TABLES` to its own file, and return how many lines each has."""
    random = np.random.default_rng(1)
    folder.mkdir(parents=True, exist_ok=True)
    stores, skus = _stores(random), _skus(sku_count, random)
    listings = _listings(skus, stores, random)
    tables = {
        "dcs": pd.DataFrame({"dc": ["E", "N", "S", "W"], "picking_cost": [0.18, 0.2, 0.22, 0.24]}),
        "boxes": pd.DataFrame(
            [("Half", 38, 28, 12, 6, 120), ("Shallow", 58, 38, 10, 10, 72)],
            columns=["box", *"length_cm width_cm height_cm max_weight_kg boxes_per_pallet".split()],  # noqa: SIM905
        ),
        "stores": stores.drop(columns="size"),
        "skus": skus.drop(columns=["weekly_units", "peak_week", "stores"]),
        "listings": listings.drop(columns="weekly_units"),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    sales = _write_sales(folder / "sales.csv", skus, listings, random)
    return {name: len(table) for name, table in tables.items()} | {"sales": sales}


def _stores(random: np.random.Generator) -> pd.DataFrame:
    size = np.sort(random.lognormal(0, 0.5, STORES))[::-1]
    calendars = random.choice(["Mon Wed Fri", "Tue Thu Sat"], STORES)
    return pd.DataFrame(
        {
            "store": [f"S{number:03}" for number in range(STORES)],
            "dc": random.choice(["E", "N", "S", "W"], STORES),
            "delivery_days": np.where(size > 1, "Mon Tue Wed Thu Fri Sat", calendars),
            "lead_days": random.choice([1, 1, 1, 2], STORES),
            "size": size,
        }
    )


def _skus(count: int, random: np.random.Generator) -> pd.DataFrame:
    """A supplier has about 25 SKUs of one family. Most SKUs sell a few units a store and week."""
    kinds = pd.DataFrame(FAMILIES)
    weight = np.where(kinds["department"] == "Fresh", 1, 4)
    supplier = random.integers(max(count // 25, 1), size=count)
    of_supplier = random.choice(len(kinds), supplier.max() + 1, p=weight / weight.sum())
    family = kinds.iloc[of_supplier[supplier]].reset_index(drop=True)
    scale, fresh = random.lognormal(0, 0.3, count), family["department"] == "Fresh"
    pack = np.array([random.choice(packs) for packs in family["packs"]])
    names = [random.choice(products.split(", ")) for products in family["products"]]

    def exactly(share: float) -> np.ndarray:
        return random.permutation(count) < round(share * count)

    return pd.DataFrame(
        {
            "sku": [str(1_000_000 + number) for number in range(count)],
            "name": [f"{name} no. {number}" for number, name in enumerate(names)],
            "department": family["department"],
            "category": family["category"],
            "subcategory": names,
            "supplier": [f"Supplier {number:04}" for number in supplier],
            "price": (family["price"] * scale).round(2),
            "unit_cost": (family["price"] * scale * random.uniform(0.55, 0.72, count)).round(2),
            "pack": pack,
            "case_pack": pd.Series(4 * pack, dtype="Int64").where(exactly(IN_CASES)),
            "pallet_units": pd.Series(60 * pack, dtype="Int64").where(exactly(0.1)),
            "unit_weight_kg": (family["weight_kg"] * scale).round(2),
            "flow": np.where(fresh, "cross_dock", "stocked"),
            "standard_box": fresh,
            "shelf_life_days": family["shelf_life_days"].astype("Int64"),
            "supplier_lead_days": np.where(fresh, 2, 7),
            "weekly_units": (1 + family["daily_units"]) * random.lognormal(-0.5, 0.9, count),
            "peak_week": np.where(exactly(SEASONAL), random.integers(WEEKS, size=count), -1),
            "stores": random.choice(_STORES_LISTING, count, p=_SHARE_OF_SKUS),
        }
    )


def _listings(
    skus: pd.DataFrame, stores: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    sku, store = np.nonzero(np.arange(STORES) < skus[["stores"]].to_numpy())
    rate = skus["weekly_units"].to_numpy()[sku] * stores["size"].to_numpy()[store]
    rate *= random.lognormal(0, 0.3, len(rate))
    return pd.DataFrame(
        {
            "sku": pd.Categorical.from_codes(sku, skus["sku"]),
            "store": pd.Categorical.from_codes(store, stores["store"]),
            "min_display": np.clip(np.ceil(rate / 20), 1, 6).astype(int),
            "shelf_capacity": np.maximum(2 * skus["pack"].to_numpy()[sku], 1.3 * rate).astype(int),
            "weekly_units": rate,
        }
    )


def _write_sales(
    path: Path, skus: pd.DataFrame, listings: pd.DataFrame, random: np.random.Generator
) -> int:
    """Write week after week, as an ERP does, leaving out what did not sell."""
    peak, lines = skus["peak_week"].to_numpy(), 0
    pairs = pa.Table.from_pandas(listings[["sku", "store"]], preserve_index=False)
    with path.open("wb") as file:
        file.write(b"sku,store,date,units\n")
        for week, monday in enumerate(_MONDAYS):
            in_season = np.abs((week - peak + 26) % WEEKS - 26) <= _SEASON_WEEKS // 2
            promoted = random.random(len(skus)) < 0.04
            lift = np.where(peak < 0, 1 + 0.8 * promoted, np.where(in_season, _SEASON_LIFT, 1) / 2)
            units = random.poisson(listings["weekly_units"] * lift[listings["sku"].cat.codes])
            sold = pairs.filter(units > 0)
            sold = sold.append_column("date", pa.repeat(str(monday), len(sold)))
            pyarrow.csv.write_csv(
                sold.append_column("units", pa.array(units[units > 0])),
                file,
                pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"),
            )
            lines += len(sold)
    return lines


if __name__ == "__main__":
    written = write_chain(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else NATIONAL_SKUS)
    print(", ".join(f"{lines:,} {name}" for name, lines in written.items()))
