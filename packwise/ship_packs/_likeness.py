"""A pack for a product with no sales, from the optimal packs of products like it."""

import numpy as np
import pandas as pd


def group_packs(known: pd.DataFrame, level: str) -> pd.DataFrame:
    """Return a row for each group in the column `level`, with the sales-weighted mean optimum.

    `known` has a row per SKU, with `optimal_pack` and `yearly_units`. The result has `pack`, the
    mean rounded, and `mean`, `deviation` (weighted too), `smallest`, `largest` and `skus`.
    """
    optimum, units = known["optimal_pack"].astype(float), known["yearly_units"].astype(float)
    weight = units.groupby(known[level]).sum()
    mean = (units * optimum).groupby(known[level]).sum() / weight
    squares = units * (optimum - known[level].map(mean).astype(float)) ** 2
    by_group = optimum.groupby(known[level])
    return pd.DataFrame(
        {
            "pack": _rounded(mean),
            "mean": mean,
            "deviation": np.sqrt(squares.groupby(known[level]).sum() / weight),
            "smallest": by_group.min(),
            "largest": by_group.max(),
            "skus": by_group.size(),
        }
    )


def leave_one_out(known: pd.DataFrame, level: str) -> pd.Series:
    """Return the pack that each SKU would get from the rest of its group; NaN if it is alone."""
    units = known["yearly_units"].astype(float)
    weighted = units * known["optimal_pack"].astype(float)

    def of_others(values: pd.Series) -> pd.Series:
        return values.groupby(known[level]).transform("sum") - values

    others = of_others(units)
    return _rounded(of_others(weighted) / others.where(others > 0))


def _rounded(mean: pd.Series) -> pd.Series:
    """Halves go up, with a margin for the rounding of sums."""
    return np.floor(mean + 0.5 + 1e-9)
