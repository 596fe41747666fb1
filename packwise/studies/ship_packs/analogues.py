"""The packs of like products, for SKUs with too little history of their own."""

import pandas as pd

from packwise.retail.figures import Window
from packwise.ship_packs import group_packs
from packwise.studies.ship_packs.tables import LEVELS


def is_new(found: pd.DataFrame, window: Window) -> pd.Series:
    """Return which of the costed SKUs were launched within the window."""
    return (found["history_weeks"].astype(float) * 7).round() < window.days


def groups_of(known: pd.DataFrame) -> pd.DataFrame:
    """Return the pack and its spread for every group, indexed by `basis` and `reference`."""
    by_level = {level: group_packs(known, level) for level in LEVELS}
    return pd.concat(by_level, names=["basis", "reference"])


def narrowest(skus: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """Return the `basis`, `reference` and `pack` of each SKU's narrowest group, if it has one."""
    packs, like = groups["pack"].to_dict(), {}
    for index, *names in skus[list(LEVELS)].itertuples():
        if group := next((key for key in zip(LEVELS, names, strict=True) if key in packs), None):
            like[index] = (*group, packs[group])
    return pd.DataFrame(list(like.values()), list(like), ["basis", "reference", "pack"])
