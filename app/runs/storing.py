"""Turning a study's DataFrames into stored rows and blocks. No NaN or infinity gets through."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from app import blocks
from app.columns import Column
from app.runs.indexes import rank_column
from app.runs.results import ResultTable

_ARROW_TYPES = {"text": pa.string(), "integer": pa.int64(), "flag": pa.bool_(), "date": pa.date32()}
_ROWS_A_BLOCK = 2048


def as_arrow(table: ResultTable, frame: pd.DataFrame | None) -> pa.Table:
    frame = table.conform(frame)
    return pa.table({each.name: _checked(table, each, frame[each.name]) for each in table.columns})


def as_rows(arrow: pa.Table, first: int = 0) -> list[dict[str, Any]]:
    """Return the values of each `ResultRow`, with positions from `first` on."""
    columns = [
        (values.cast(pa.string()) if values.type == pa.date32() else values).to_pylist()
        for values in arrow.columns
    ]
    return [
        {"position": position, "sku": sku, "cells": cells}
        for position, (sku, *cells) in enumerate(
            zip(_skus(arrow).to_pylist(), *columns, strict=True), first
        )
    ]


def as_indexes(table: ResultTable, arrow: pa.Table) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the data of each column's `ResultIndex`."""
    for column in table.columns:
        ranks = rank_column(column, arrow[column.name].combine_chunks())
        yield column.name, blocks.encode(pa.table({"ranks": ranks}))


def as_blocks(arrow: pa.Table, part: int) -> tuple[list[bytes], pd.DataFrame]:
    """Cut a part's rows into blocks. Return them, and where each stretch of one SKU's rows lies."""
    skus = _skus(arrow).combine_chunks()
    codes = skus.dictionary_encode(null_encoding="encode").indices.to_numpy()
    cuts = np.arange(0, len(arrow), _ROWS_A_BLOCK)
    starts = np.union1d(np.flatnonzero(codes[1:] != codes[:-1]) + 1, cuts)
    stretches = {
        "sku": skus.take(starts).to_pandas(),
        "part": part,
        "position": starts // _ROWS_A_BLOCK,
        "start": starts % _ROWS_A_BLOCK,
        "rows": np.diff(starts, append=len(arrow)),
    }
    return [blocks.encode(arrow.slice(at, _ROWS_A_BLOCK)) for at in cuts], pd.DataFrame(stretches)


def _skus(arrow: pa.Table) -> pa.ChunkedArray:
    known = (
        arrow["sku"] if "sku" in arrow.column_names else pa.chunked_array([pa.nulls(len(arrow))])
    )
    return known.cast(pa.string())


def _checked(table: ResultTable, column: Column, values: pd.Series) -> pa.Array:
    if column.numeric:
        values = values.to_numpy(float, na_value=np.nan) + 0.0  # The addition turns -0.0 into 0.0.
        if not (np.isfinite(values) | (column.optional & np.isnan(values))).all():
            raise ArithmeticError(f"{table.name}.{column.name} holds a value that is no number")
    array = pa.array(values, from_pandas=True)
    if array.null_count == len(array):
        return pa.nulls(len(array))
    return array.cast(_ARROW_TYPES[column.kind]) if column.kind in _ARROW_TYPES else array
