"""The stores' reorder points and lots, as `listings` can hold them."""

from collections.abc import Iterator

from app.runs.results import Results
from packwise.base.columns import Row


def levels(results: Results) -> Iterator[Row]:
    """A listing has no lot, so its order-up-to level is the least that makes an order a whole one.

    A store that sold none keeps its levels: it may be about to start.
    """
    spare = {
        row["sku"]: row["carton"] - (row.get("unit_step") or 1) for row in results.rows("skus")
    }
    for row in results.rows("policies"):
        if row["role"] != "centre" and row["weekly_units"]:
            yield {
                "sku": row["sku"],
                "store": row["location"],
                "reorder_point": row["reorder_point"],
                "order_up_to": round(row["reorder_point"] + row["lot_size"] - spare[row["sku"]], 9),
            }
