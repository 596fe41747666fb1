"""Making a part's goods ready, in the same way for every study."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.columns import Row
from packwise.base.formatting import plain
from packwise.retail import doubts, goods
from packwise.retail.frames import known_values
from packwise.retail.supply import DISCONTINUED, SupplyTerms
from packwise.studies.definition import Reads, RunContext
from packwise.studies.notes import DOUBTS
from packwise.studies.skipped import SkipError
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_APPLIED = ["reorder_point", "order_up_to", "first_shipment"]


def prepared(
    part: Tables, reads: Reads, source: Source, run: RunContext[Any], bundles: pd.DataFrame
) -> Tables:
    """Return a part that has `skus` and `listings` with its `bundles` and its `doubts`.

    Both tables gain a `net_price`, without tax. A SKU gains `left_out`, the reason why no study
    plans it, and `doubtful`, why it can make up no saving. Values that are not to be obeyed go.
    """
    skus, listings = with_net_prices(part["skus"], part["listings"], run.costs.tax_rate)
    codes = skus["sku"].tolist()
    left_out = goods.why_not_stock(skus, bundles)
    ended = [isinstance(day, date) and (day - run.today).days <= 1 for day in skus["discontinued"]]
    skus["left_out"] = left_out.mask(left_out.isna() & np.array(ended, bool), DISCONTINUED)

    if not getattr(run.settings, "obey_applied_levels", False):
        listings = _loaded(listings, source.applied(codes))
    listings, by_item = doubts.sound_levels(listings)
    by_item += doubts.prices_under_cost(listings, skus)
    by_item += doubts.negative_stock(part["stock"]) if "stock" in part else []
    found = defaultdict(list)
    for code, doubt in by_item:
        found[code].append(doubt)
    rows = [
        row
        for sku in known_values(skus[skus["left_out"].isna()])
        for row in doubt_rows(sku, [*doubts.doubts_about(sku), *found[sku["sku"]]])
    ]
    reasons = {
        row["sku"]: f"Doubtful data. {row['reason']}"
        for row in reversed(rows)
        if row["reason"] and row["fields"][0] in reads.fields.get("skus", ())
    }
    skus["doubtful"] = pd.Series([reasons.get(code) for code in codes], skus.index, object)
    skus["unit_cost"] = skus["unit_cost"].where(skus["unit_cost"] > 0)
    return part | {
        "skus": skus,
        "listings": listings,
        "bundles": bundles[bundles["component"].isin(codes)],
        "doubts": pd.DataFrame(rows, columns=DOUBTS.names, dtype=object),
    }


def with_net_prices(
    skus: pd.DataFrame, listings: pd.DataFrame, usual_rate: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A price of 0 is unknown."""
    rates = skus["tax_rate"].fillna(usual_rate)
    listed = rates.to_numpy()[pd.Index(skus["sku"]).get_indexer(listings["sku"])]
    skus, listings = (
        each.assign(net_price=goods.net_price(each["price"].where(each["price"] > 0), rate))
        for each, rate in ((skus, rates), (listings, pd.Series(listed, listings.index)))
    )
    return skus, listings


def _loaded(listings: pd.DataFrame, applied: pd.DataFrame) -> pd.DataFrame:
    """A level that is still what a run wrote there is that run's, and not the user's."""
    if applied.empty:
        return listings
    written = listings[["sku", "store"]].merge(applied, how="left")[_APPLIED].to_numpy(float)
    levels = listings[_APPLIED].to_numpy(float)
    kept = np.where(levels == written, np.nan, levels)
    return listings.assign(**dict(zip(_APPLIED, kept.T, strict=True)))


def doubt_rows(sku: Mapping[str, Any], found: Iterable[doubts.Doubt]) -> list[Row]:
    about = {name: sku.get(name) for name in ("sku", "name", "supplier")}
    return [
        about
        | doubt._asdict()
        | {"fields": list(doubt.fields), "values": [plain(sku.get(name)) for name in doubt.fields]}
        for doubt in found
    ]


def why_no_saving(sku: Mapping[str, Any]) -> str | None:
    """Return why a study that promises a saving must skip a prepared SKU, if it must."""
    return sku.get("left_out") or sku.get("doubtful")


def still_supplied(terms: SupplyTerms, sku: Mapping[str, Any], stores: Sequence[str]) -> list[str]:
    """Return those of `stores` that still get a SKU, or skip it if none does."""
    ended = terms.of(sku).ended[terms.stores.get_indexer(stores)]
    if not (going_on := list(compress(stores, ended == ""))):
        raise SkipError(str(ended[0]))
    return going_on
