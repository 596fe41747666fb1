"""What to order now, from the stock table and the new levels."""

import numpy as np
import pandas as pd

from packwise.demand import days_to_next
from packwise.reorder_points import Options, order_units
from packwise.studies.reorder_points.inputs import PartInputs
from packwise.studies.reorder_points.tables import ORDERS


def todays_orders(policies: pd.DataFrame, shared: PartInputs, options: Options) -> pd.DataFrame:
    """`policies` are joined to the stock table. Today is the day after the history ends."""
    items = policies.dropna(subset="on_hand").fillna({"in_transit": 0})
    position = items["on_hand"], items["in_transit"]
    units = order_units(*position, items["reorder_point"], items["order_quantity"], options)
    launching = ~items["sold"] & (items["on_hand"] <= 0) & (items["in_transit"] == 0)
    units = np.where(launching, items["first_shipment"], units)

    store = shared.store_codes.get_indexer(items["store"])
    lead_days = shared.deliveries.lead_days[store]
    # The eve of the soonest delivery, from which the store waits for its next delivery day.
    eve = (shared.window.end.weekday() + 1 + lead_days) % 7
    wait = days_to_next(shared.deliveries.weekdays)[store, eve]
    order_date = np.datetime64(shared.window.end, "s") + wait.astype("m8[D]")
    orders = items.assign(
        units=units,
        packs=units / items["pack"],
        order_date=order_date,
        delivery_date=order_date + (lead_days + 1).astype("m8[D]"),
    )
    return ORDERS.conform(orders[units > 0])
