"""The limit on runs whose result has a row for every item: a SKU in a store that carries it."""

from typing import Any

import pandas as pd
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.catalog.tables import STORES
from app.errors import invalid
from app.studies.definition import RunContext
from app.studies.scope import history_window

MOST_ITEMS = 450_000
"""The last step of a run holds about 2.4 kB for each, which keeps its process under 1.5 GB."""


def check_items(session: Session, skus: pd.DataFrame, run: RunContext[Any] | None = None) -> None:
    """Refuse too many items, and say how to split them.

    Items are counted in the listings and the stock. The sales take too long to read before a run
    is queued, so they count only once there is a `run`.
    """
    if len(skus) * rows.count(session, STORES) <= MOST_ITEMS:
        return
    counts = [_rows_by_sku(session, "listings"), _rows_by_sku(session, "stock")]
    if run:
        sold = run.sales_in_turn(
            skus["sku"].tolist(), history_window(run.settings, run.sales_dates)
        )
        counts.append({sku: len(sales.stores) for sku, sales in sold})
    items = pd.Series([max(each.get(sku, 0) for each in counts) for sku in skus["sku"]], skus.index)
    if items.sum() > MOST_ITEMS:
        raise invalid(
            f"The stores carry {items.sum():,} items of these SKUs, and one run takes "
            f"{MOST_ITEMS:,}. {_how_to_split(skus, items)}"
        )


def _rows_by_sku(session: Session, table: str) -> dict[str, int]:
    sku = SQL_TABLES[table].c.sku
    return dict(session.execute(select(sku, func.count()).group_by(sku)).all())


def _how_to_split(skus: pd.DataFrame, items: pd.Series) -> str:
    for level in ("department", "category", "subcategory", "supplier"):
        sizes = items.groupby(skus[level]).sum()
        if skus[level].notna().all() and sizes.max() <= MOST_ITEMS:
            return f"Run or schedule one {level} at a time: each of the {len(sizes):,} fits."
    return "Choose fewer SKUs for each run, by their department, category, supplier or codes."
