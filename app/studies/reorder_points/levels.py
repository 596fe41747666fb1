"""A run's levels as rows of `listings`."""

from collections.abc import Iterator

from app.runs.results import Results
from packwise.base.columns import Row


def levels(results: Results) -> Iterator[Row]:
    """Leave out stores that were only guessed for a SKU: applying must not list it there."""
    for row in results.rows("policies"):
        if "unlisted" not in row["assumptions"]:
            names = ("sku", "store", "reorder_point", "order_up_to", "first_shipment")
            yield {name: row[name] for name in names if row[name] is not None}
