"""Between a part's DataFrames and the work on one SKU, for which a DataFrame is too slow."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]
"""Some rows of a table, as arrays of one length."""


def joined(pieces: Sequence[Mapping[str, Any]]) -> Columns:
    """Join pieces with the same columns end to end."""
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def stacked(by_sku: Sequence[tuple[str, Mapping[str, Any]]]) -> pd.DataFrame:
    """Join each SKU's columns end to end, beside a column of their codes."""
    if not by_sku:
        return pd.DataFrame()
    codes, pieces = zip(*by_sku, strict=True)
    sizes = [len(next(iter(piece.values()))) for piece in pieces]
    skus = pd.array(codes, "str").take(np.arange(len(codes)).repeat(sizes))
    return pd.DataFrame({"sku": skus, **joined(pieces)}, copy=False)
