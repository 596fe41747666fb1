"""What sets some of the demo's stores and goods apart: calendars, a multipack, a service."""

from datetime import date

import numpy as np
import pandas as pd

from app.demo.events import DAYS, FEASTS
from app.demo.trade import trade

Chain = dict[str, pd.DataFrame]

_SINGLE, _IN_A_MULTIPACK = "Cola, 500 ml", 4
_SIDES = ["unit_length_cm", "unit_width_cm", "unit_height_cm"]


def with_particulars(chain: Chain, size: np.ndarray, random: np.random.Generator) -> Chain:
    """`size` is each store's, from the largest down."""
    stores = chain["stores"].assign(
        format=np.select([size > 1.5, size > 0.6], ["Superstore", "Supermarket"], "Express")
    )
    chain = _with_goods(chain, size, random) | {"stores": stores, "deliveries": _deliveries(stores)}
    christmases = [date(year, 12, 25) for year in range(DAYS[0].year, date.today().year + 2)]
    return chain | {
        "promotions": pd.concat([chain["promotions"], FEASTS]),
        "closures": pd.DataFrame({"store": "", "start": christmases}),
        "sales": chain["sales"][~chain["sales"]["date"].isin(pd.to_datetime(christmases))],
    }


def _deliveries(stores: pd.DataFrame) -> pd.DataFrame:
    """The smallest stores get their non-food from the southern DC, every other Thursday."""
    return stores[["store"]][-6:].assign(
        department="Non-food",
        dc="SOUTH",
        delivery_days="Thu",
        delivery_weeks=2,
        first_delivery=DAYS[3].date(),
        lead_days=3,
    )


def _with_goods(chain: Chain, size: np.ndarray, random: np.random.Generator) -> Chain:
    skus = chain["skus"]
    by_name = skus.set_index("name", drop=False)
    single, carrots = by_name.loc[_SINGLE].to_dict(), by_name.loc["Carrots, 1 kg"].to_dict()
    multipack = single | {
        "name": f"Cola, {_IN_A_MULTIPACK} × 500 ml",
        "unit_cost": round(single["unit_cost"] * _IN_A_MULTIPACK, 2),
        "price": round(single["price"] * _IN_A_MULTIPACK * 0.9, 1) - 0.01,
        "pack": 1,
        "unit_weight_kg": single["unit_weight_kg"] * _IN_A_MULTIPACK,
        **{side: single[side] * 2 for side in _SIDES[:2]},
        **dict.fromkeys(["layer_units", "pallet_units", "max_pack"]),
        "daily_units": 0.8,
    }
    loose = carrots | {
        "name": "Potatoes, loose, by the kg",
        "subcategory": "Vegetables: Potatoes",
        "base_unit": "Potatoes",
        "unit_step": 0.1,
        "unit_weight_kg": 1.0,
        "daily_units": 6.0,
    }
    service = {
        "name": "Home delivery",
        "department": "Non-food",
        "category": "Services",
        "stock_item": False,
        "unit_cost": 3.2,
        "price": 4.99,
        "tax_rate": 0.2,
        "pack": 1,
        "daily_units": 2.0,
    }
    new = pd.DataFrame([multipack, loose, service]).assign(peak_week=0).round(2)
    new["sku"] = [str(int(skus["sku"].max()) + number) for number in (1, 2, 3)]
    stores = chain["stores"]["store"].to_numpy()
    packs, weighed, fees = (
        trade(sku, stores, size, random, shelved=sku.name == loose["name"])
        for sku in new.itertuples()
    )

    # A multipack is made up where the single is sold, and neither it nor a service has stock.
    selling = chain["listings"].loc[chain["listings"]["sku"] == single["sku"], "store"]
    sales = weighed["sales"][["sku", "store", "date", "units"]]
    kilograms = (sales["units"] * random.uniform(0.8, 1.2, len(sales))).round(1)
    more = {
        "skus": [new],
        "sales": [
            packs["sales"][packs["sales"]["store"].isin(selling)],
            sales.assign(units=kilograms),
            fees["sales"],
        ],
        "promotions": [each["promotions"] for each in (packs, weighed, fees)],
        **{name: [weighed[name]] for name in ("listings", "forecasts", "availability", "stock")},
    }
    bundle = {"sku": new["sku"][0], "component": single["sku"], "units": _IN_A_MULTIPACK}
    joined = {name: pd.concat([chain[name], *frames]) for name, frames in more.items()}
    return chain | joined | {"bundles": pd.DataFrame([bundle])}
