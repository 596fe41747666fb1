"""Between a part's DataFrames and the work on one SKU, for which a DataFrame is too slow."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]
"""Some rows of a table, as arrays of one length."""


def known_values(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each row without its empty cells."""
    names, rows = table.columns.tolist(), table.to_numpy(object).tolist()
    return [
        dict(compress(zip(names, row, strict=True), known))
        for row, known in zip(rows, table.notna().to_numpy().tolist(), strict=True)
    ]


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
