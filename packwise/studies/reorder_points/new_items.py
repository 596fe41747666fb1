"""Items with no or too few sales: they borrow from their subcategory, or are skipped."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from packwise.reorder_points import cap_first_shipments
from packwise.retail.goods import in_units
from packwise.studies.reorder_points import notes
from packwise.studies.reorder_points.settings import ReorderSettings

_OWN_FIT = ["cheapest_quantity", "daily_units", "multiplier", "risk", "dispersion"]
_FLAGS = ["fitted", "stopped", "sold", "settled"]
_NUMBERS = ["reorder_point", "order_quantity", "listed_first_shipment", "risk_days", *_OWN_FIT]
_NUMBERS += ["days_to_order", "days_to_delivery", "days_left", "promised_risk"]
_IN_STEPS = ["reorder_point", "order_quantity", "order_up_to", "first_shipment"]
_IN_STEPS += ["cheapest_quantity", "daily_units", "dispersion"]


def settle(
    pairs: pd.DataFrame,
    skus: pd.DataFrame,
    sold_only_earlier: Collection[str],
    settings: ReorderSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the policies of the wanted SKUs, in units, and what is skipped with its reason."""
    columns = pairs.columns.union([*_FLAGS, *_NUMBERS, *notes.ALL], sort=False)
    flags = [*_FLAGS, *notes.ALL]
    # A SKU that no store carries keeps one row, with no store.
    pairs = skus.merge(pairs.reindex(columns=columns.drop("no_pack")), how="left")
    pairs[flags] = pairs[flags].eq(True)
    typical = _typical(pairs[pairs["fitted"]])
    pairs = pairs[pairs["wanted"]]

    unlisted = pairs["store"].isna() & ~pairs["sku"].isin(sold_only_earlier)
    unlisted &= pairs["subcategory"].isin(typical["subcategory"])
    guessed = pairs[unlisted].drop(columns="store").merge(typical[["subcategory", "store"]])
    guessed["unlisted"] = ~guessed["sku"].isin(settings.units_bought)
    pairs = pd.concat([pairs[~unlisted], guessed]).merge(typical, how="left")

    borrows = ~pairs["fitted"] & ~pairs["stopped"] & pairs["typical_point"].notna()
    borrowed = _borrowed(pairs[borrows], settings)
    policies = pd.concat([pairs[pairs["fitted"]].assign(basis="own_sales"), borrowed])
    # From the reorder point, the fewest whole packs that reach this level are the quantity.
    spare = policies["order_quantity"] - policies["lot"] + 1
    policies["order_up_to"] = policies["reorder_point"] + spare
    for name in _IN_STEPS if (policies["unit_step"] != 1).any() else ():
        steps, step = policies[name], policies["unit_step"]
        policies[name] = np.where(step == 1, steps, in_units(steps, step))
    left = pairs[~pairs["fitted"] & ~borrows]
    reasons = _reasons(left, sold_only_earlier)
    return policies, left[["sku", "name", "store"]].assign(reason=reasons)


def _typical(fitted: pd.DataFrame) -> pd.DataFrame:
    """Return the mean levels of each subcategory in each store."""
    opening = fitted["reorder_point"] + fitted["order_quantity"]
    return (
        fitted.assign(opening=fitted["listed_first_shipment"].fillna(opening))
        .groupby(["subcategory", "store"], as_index=False)
        .agg(
            typical_point=("reorder_point", "mean"),
            typical_quantity=("order_quantity", "mean"),
            typical_opening=("opening", "mean"),
        )
    )


def _borrowed(items: pd.DataFrame, settings: ReorderSettings) -> pd.DataFrame:
    point = np.floor(items["typical_point"] + 0.5)
    quantity = np.floor(items["typical_quantity"] / items["lot"] + 0.5).clip(lower=1)
    quantity *= items["lot"]
    # Few sales after months on the shelf are evidence too: a slow mover is not a new item.
    slow = items["settled"]
    items = items.assign(
        basis="subcategory",
        reorder_point=point.mask(slow, np.minimum(point, items["reorder_point"])),
        order_quantity=quantity.mask(slow, np.minimum(quantity, items["order_quantity"])),
        first_shipment=np.nan,
        slow_mover=slow,
        **dict.fromkeys(_OWN_FIT, np.nan),
        **dict.fromkeys(notes.ABOUT_THE_FIT, False),
    )
    bought = settings.units_bought
    for sku, stores in items[~slow].groupby("sku"):
        wanted = stores["listed_first_shipment"].fillna(stores["typical_opening"])
        pack, most = stores["lot"].iloc[0], bought.get(sku, np.inf) / stores["unit_step"].iloc[0]
        sent = cap_first_shipments(wanted, pack, most_units=most * settings.first_shipment_share)
        items.loc[stores.index, "first_shipment"] = sent
        items.loc[stores.index, "cut_to_buy"] = sent < wanted - 1e-6
        items.loc[stores.index, "no_buy"] = sku not in bought
    return items


def _reasons(left: pd.DataFrame, sold_only_earlier: Collection[str]) -> list[str]:
    def reason(sku: str, has_subcategory: bool, sold: bool, stopped: bool) -> str:
        if stopped or sku in sold_only_earlier:
            return "Stopped selling"
        lack = "nothing to borrow from in its subcategory" if has_subcategory else "no subcategory"
        return f"{'Too few' if sold else 'No'} sales, and {lack}"

    facts = left["sku"], left["subcategory"].notna(), left["sold"], left["stopped"]
    return list(map(reason, *facts))
