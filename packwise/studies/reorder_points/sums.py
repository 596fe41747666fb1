"""Adding items up by SKU, store and subcategory, so that the last step sees no single item."""

import pandas as pd

from packwise.studies.reorder_points.tables import COMPARED, COMPARISON, ORDERS, POLICIES, SKIPPED
from packwise.studies.tables import Tables

SUMMED = [*COMPARED, "waits", "exceeded", "expected"]


def summarise(items: Tables) -> Tables:
    """The sums of any two sets of rows can be joined end to end, and added up again."""
    policies, compared, orders, skipped = (
        table.typed(items.get(table.name)) for table in (POLICIES, COMPARISON, ORDERS, SKIPPED)
    )
    counted = policies[["sku", "reorder_point", "order_quantity"]].assign(
        items=1,
        borrowed=policies["basis"] == "subcategory",
        without_stock=policies["on_hand"].isna(),
        with_cheapest=policies["cheapest_quantity"].notna(),
    )
    ordered = orders[["sku", "units"]].assign(orders=1)
    compared = compared.assign(items=1, tested=compared["days"].notna())
    by_store = compared.groupby("store").agg(
        store_name=("store_name", "first"), days=("days", "max")
    )
    notes = {name: policies[name] for name in ("warnings", "assumptions")}
    sums = {
        "sku_sums": pd.concat([added(counted, "sku"), added(ordered, "sku")]),
        "stores": policies[["store"]].drop_duplicates(),
        "store_sums": added(compared, "store", [*SUMMED, "items", "tested"]).join(
            by_store, on="store"
        ),
        "subcategory_sums": added(compared, "subcategory", [*SUMMED, "items"]),
        **{
            f"{name}_counts": codes.explode()
            .value_counts(sort=False)
            .rename_axis("code")
            .reset_index()
            for name, codes in (notes | {"reason": skipped["reason"]}).items()
        },
    }
    return {name: table for name, table in sums.items() if len(table)}


def added(rows: pd.DataFrame, key: str, columns: list[str] | None = None) -> pd.DataFrame:
    """A sum of values that are all missing is missing."""
    numbers = rows.set_index(key)[columns or slice(None)].astype(float)
    return numbers.groupby(key).sum(min_count=1).reset_index()


def with_risks(sums: pd.DataFrame) -> pd.DataFrame:
    waits = sums["waits"].where(sums["waits"] > 0)
    return sums.assign(
        achieved_risk=sums["exceeded"] / waits, expected_risk=sums["expected"] / waits
    )
