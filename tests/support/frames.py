"""Tables as DataFrames, for `Retailer`."""

import io
from datetime import date

import numpy as np
import pandas as pd

from packwise import Retailer
from packwise.retail.tables import TABLES
from tests.support.data import export


def retailer_of_the_home(**options):
    """Return a `Retailer` of all that the test's installation has stored."""
    frames = {name: pd.read_csv(io.StringIO(export(name)), dtype=str) for name in TABLES}
    return Retailer(**frames, **options)


def records(frame):
    """Return rows as the API gives them."""
    cells = frame.astype(object).where(frame.notna(), None)
    return [
        {name: each.isoformat() if isinstance(each, date) else each for name, each in row.items()}
        for row in cells.to_dict("records")
    ]


def generated_chain():
    """Return a small generated chain with a value in nearly every field."""
    random, codes, stores = (
        np.random.default_rng(7),
        ["A1", "A2", "A3", "B1", "B2"],
        ["S1", "S2", "S3"],
    )
    items = pd.MultiIndex.from_product([codes, stores], names=["sku", "store"]).to_frame(
        index=False
    )
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=140)})
    sales = items.merge(days, how="cross")
    sales["units"] = random.poisson(
        sales["sku"].map(dict(zip(codes, [4, 1, 0.3, 6, 2], strict=True)))
    )
    described = {
        "sku": [*codes, "B3"],
        "name": ["Milk", "Cream", "Kefir", "Soap", "Sponge", "Brush"],
        "department": ["Fresh"] * 3 + ["Home"] * 3,
        "supplier": ["Meadow", "Meadow", "Shared", "Shared", "Bright", "Bright"],
        "category": ["Dairy"] * 3 + ["Cleaning"] * 3,
        "subcategory": ["White"] * 3 + ["Hand"] * 3,
        "unit_cost": [1, 1.5, 2, 0.5, 0.8, 3],
        "price": [1.5, 2.5, 3, 1.9, 2, 5],
        "pack": [24, 12, 6, 2, 4, 6],
        "shelf_life_days": [8, 12, 20, None, None, None],
        "markdown_days": [2, 2, 3, None, None, None],
        "case_pack": [None, None, None, 8, None, None],
    }
    alike = {
        "layer_units": 48,
        "pallet_units": 240,
        "max_pack": 60,
        "unit_weight_kg": 0.2,
        "removal_days": 1,
    }
    alike |= {"flow": "stocked", "supplier_lead_days": 3, "supplier_review_days": 2}
    levels = {
        "price": 3.5,
        "shelf_capacity": 20,
        "min_display": 2,
        "reorder_point": 9,
        "order_up_to": 15,
    }
    return {
        "skus": pd.DataFrame(described | alike),
        "stores": pd.DataFrame(
            {"store": stores, "name": ["Quay", "Hill", "Park"], "dc": "N", "lead_days": [1, 2, 3]}
            | {
                "delivery_days": ["Mon Thu", "7", "Tue"],
                "latitude": [41.1, 41.2, 41.3],
                "longitude": -8.6,
            }
        ),
        "dcs": pd.DataFrame(
            [{"dc": "N", "name": "North", "picking_cost": 0.3, "dc_holding_rate": 0.4}]
        ),
        "listings": items.assign(**levels, first_shipment=7),
        "sales": sales,
        "forecasts": items[:3].merge(days + pd.Timedelta(weeks=2), how="cross").assign(units=5.5),
        "stock": items.assign(
            on_hand=np.tile([200, 0, 1], 5), in_transit=1, next_delivery="2024-05-28"
        ),
        "deliveries": pd.DataFrame([{"store": "S1", "department": "Home", "lead_days": 4}]),
        "closures": pd.DataFrame([{"store": "S2", "start": "2024-05-21", "end": "2024-05-22"}]),
        "bundles": pd.DataFrame([{"sku": "B4", "component": "B1", "units": 2}]),
        "availability": items[:2].merge(days[100:104], how="cross").assign(in_stock=0.5),
        "promotions": pd.DataFrame(
            {"sku": "A1", "start": ["2024-03-04", "2024-05-27"], "kind": "Display", "discount": 0.2}
        ),
        "lanes": pd.DataFrame(
            {"from_store": "S1", "to_store": ["S2", "S3"], "cost": 0.5, "lead_days": 1}
        ),
        "boxes": pd.DataFrame([{"box": "Crate", "max_weight_kg": 15, "boxes_per_pallet": 40}]),
    }


def small_settings(study):
    """Settings under which any study covers the generated chain, with little simulation."""
    wanted = {"replications": 2, "years": 1, "dc_days": [1], "sweeps": [], "alpha": [1]}
    settings = {name: wanted[name] for name in study.settings.model_fields.keys() & wanted}
    return {"fresh": settings | {"department": "Fresh"}, "transfers": {}}.get(study.name, settings)
