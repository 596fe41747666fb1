"""What a planner should know about one item's levels: warnings, and defaults that stood in."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from packwise.reorder_points import Levels, Options
from packwise.studies.reorder_points.inputs import SkuInputs

# fmt: off
WARNINGS = {
    "silent": ("Not selling", "It has not sold for too long to be chance. The levels assume an "
               "empty shelf, and follow its earlier sales."),
    "short_history": ("Short history", "The levels rest on less than four weeks of sales."),
    "outlasts_life": ("May expire", "The reorder point and one order last longer than the shelf "
                      "life. Waste is not counted here."),
    "long_wait": ("Orders too small", "The largest quantity allowed sells out before the next "
                  "order can arrive. Allow more cover, or more than one order at a time."),
    "at_limit": ("At the limit", "The cheapest quantity is the largest tried; a larger may cost "
                 "less."),
    "ending": ("Ending", "It goes off sale within a year, so no order is larger than the days "
               "that are left call for."),
    "cut_to_buy": ("First shipment cut", "The first shipment was cut to keep part of the buy at "
                   "the DC."),
}
ASSUMPTIONS = {
    "no_tickets": ("No tickets", "With no till tickets, the variance comes from the sales alone."),
    "weekly_sales": ("Weekly sales", "Demand was fitted to weeks, which were spread over the days "
                     "by a seeded draw for the replays."),
    "no_last_year": ("No last year", "There is no subcategory, or it has no sales a year back, so "
                     "no multiplier was derived."),
    "default_lead": ("No lead time", "The store has no lead time, so it gets the run's."),
    "default_deliveries": ("No delivery days", "The store has no delivery days, so it gets the "
                           "run's."),
    "no_pack": ("No pack", "With no pack given, the SKU is ordered in single units, or steps."),
    "no_display": ("No minimum display", "The minimum display is taken as one unit, or step."),
    "no_first_shipment": ("No first shipment", "The replay of the history opens with the reorder "
                          "point plus one order."),
    "not_costed": ("No cost or price", "Without both, no quantity is the cheapest, and the one "
                   "with the fewest stock-out days is taken."),
    "slow_mover": ("Slow mover", "It has sold little in eight weeks or more, so it borrows no "
                   "more than its own sales call for."),
    "no_buy": ("No buy", "With no units bought given, first shipments are not limited."),
    "unlisted": ("Not listed", "No store lists or holds the SKU, so it is shown wherever its "
                 "subcategory sells. These levels are not applied to the listings."),
}
# fmt: on
ALL = WARNINGS | ASSUMPTIONS
ABOUT_THE_FIT = (
    *("silent", "short_history", "outlasts_life", "long_wait", "at_limit", "no_tickets"),
    *("weekly_sales", "no_last_year", "no_display", "no_first_shipment", "not_costed"),
)
"""The notes that mean nothing for levels that were borrowed."""


def flags(inputs: SkuInputs, levels: Levels, options: Options) -> dict[str, Any]:
    """Return whether each note that follows from an item's own sales applies, by store."""
    largest, daily_units = levels.quantities[:, -1], levels.daily_units
    life_days = min(inputs.terms.selling_days, 1e9)
    return inputs.assumed | {
        "silent": levels.silent_days > 0,
        "short_history": levels.day - levels.first_day < 28,
        "outlasts_life": np.isfinite(inputs.terms.selling_days)
        & (levels.reorder_point + levels.order_quantity > daily_units * life_days),
        "long_wait": options.one_open_order & (largest + inputs.terms.pack < levels.risk_units),
        "at_limit": (options.quantity_rule == "cost") & (levels.cheapest_quantity == largest),
        "no_tickets": ~levels.has_tickets,
        "not_costed": np.isnan(levels.cheapest_quantity),
    }


def listed(items: pd.DataFrame, codes: Iterable[str]) -> pd.Series:
    """Turn a flag for each note into a list of notes, built once for each combination."""
    codes = list(codes)
    combination = pd.Series(items[codes].to_numpy(bool) @ (1 << np.arange(len(codes))), items.index)
    lists = {
        each: [code for bit, code in enumerate(codes) if each >> bit & 1]
        for each in combination.unique()
    }
    return combination.map(lists)
