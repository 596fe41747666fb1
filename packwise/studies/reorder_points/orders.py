"""What to order now, from the stock table and the new levels."""

from datetime import date

import numpy as np
import pandas as pd

from packwise.reorder_points import Options, order_units
from packwise.studies.reorder_points.tables import ORDERS


def todays_orders(policies: pd.DataFrame, evening: date, options: Options) -> pd.DataFrame:
    """`policies` are joined to the stock table, which is that of the `evening`."""
    items = policies[policies["on_hand"].notna() & (policies["days_to_delivery"] > 0)]
    items = items.fillna({"in_transit": 0})
    position = items["on_hand"], items["in_transit"]
    units = order_units(*position, items["reorder_point"], items["order_quantity"], options)
    units = np.fmin(units, _most_that_can_sell(items))
    launching = ~items["sold"] & (items["on_hand"] <= 0) & (items["in_transit"] == 0)
    units = np.where(launching, items["first_shipment"], units).round(9)

    def dates(days: str) -> np.ndarray:
        return np.datetime64(evening, "s") + items[days].to_numpy(int).astype("m8[D]")

    orders = items.assign(
        units=units,
        packs=(units / items["pack"]).round(9),
        order_date=dates("days_to_order"),
        delivery_date=dates("days_to_delivery"),
    )
    return ORDERS.conform(orders[units > 0])


def _most_that_can_sell(items: pd.DataFrame) -> pd.Series:
    """Return the whole packs that an ending line's last days need, with their safety stock."""
    lot, days = items["lot"] * items["unit_step"], items["days_left"].where(items["ending"])
    rate, wait = items["daily_units"], items["risk_days"]
    safety = (items["reorder_point"] - rate * wait).clip(lower=0) * np.sqrt(days / wait)
    left_over = items["on_hand"] + items["in_transit"] - rate * (items["days_to_delivery"] - 1)
    return np.ceil((rate * days + safety - left_over.clip(lower=0)).clip(lower=0) / lot) * lot
