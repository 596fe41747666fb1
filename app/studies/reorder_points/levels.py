"""A run's levels as rows of `listings`."""

from collections.abc import Iterator

from app.levels.models import LEVELS
from app.runs.results import Results
from packwise.base.columns import Row


def levels(results: Results) -> Iterator[Row]:
    """Leave out stores that were only guessed for a SKU: applying must not list it there."""
    for row in results.rows("policies"):
        if "unlisted" not in row["assumptions"]:
            yield {name: row[name] for name in ("sku", "store", *LEVELS) if row[name] is not None}
