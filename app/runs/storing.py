"""Turning a study's DataFrames into stored rows and blocks. No NaN or infinity gets through."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from app import blocks
from app.columns import Column
from app.runs.results import ResultTable

_ARROW_TYPES = {"text": pa.string(), "integer": pa.int64(), "flag": pa.bool_(), "date": pa.date32()}


def as_rows(table: ResultTable, frame: pd.DataFrame | None) -> Iterator[dict[str, Any]]:
    """Yield the values of each `ResultRow`."""
    arrow = _as_arrow(table, frame)
    columns = [
        (values.cast(pa.string()) if column.kind == "date" else values).to_pylist()
        for column, values in zip(table.columns, arrow.columns, strict=True)
    ]
    for position, (sku, *cells) in enumerate(zip(_skus(arrow), *columns, strict=True)):
        yield {"table_name": table.name, "position": position, "sku": sku, "cells": cells}


def as_blocks(table: ResultTable, frame: pd.DataFrame | None) -> Iterator[dict[str, Any]]:
    """Yield the values of a `ResultBlock` for each stretch of rows with one SKU."""
    arrow, start = _as_arrow(table, frame), 0
    for position, (sku, stretch) in enumerate(groupby(_skus(arrow))):
        rows = len(list(stretch))
        data = blocks.encode(arrow.slice(start, rows))
        yield {
            "table_name": table.name,
            "position": position,
            "sku": sku,
            "rows": rows,
            "data": data,
        }
        start += rows


def _skus(arrow: pa.Table) -> list[str | None]:
    return arrow["sku"].to_pylist() if "sku" in arrow.column_names else [None] * len(arrow)


def _as_arrow(table: ResultTable, frame: pd.DataFrame | None) -> pa.Table:
    frame = table.conform(frame)
    return pa.table({each.name: _checked(table, each, frame[each.name]) for each in table.columns})


def _checked(table: ResultTable, column: Column, values: pd.Series) -> pa.Array:
    if column.numeric:
        values = values.astype(float) + 0.0  # The addition turns -0.0 into 0.0.
        if not (np.isfinite(values) | (column.optional & values.isna())).all():
            raise ArithmeticError(f"{table.name}.{column.name} holds a value that is no number")
    if values.isna().all():
        return pa.nulls(len(values))
    array = pa.array(values, from_pandas=True)
    return array.cast(_ARROW_TYPES[column.kind]) if column.kind in _ARROW_TYPES else array
