"""A result table's definition, and its rows as typed columns. No NaN or infinity gets through."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from packwise.base.columns import Column

Tables = dict[str, pd.DataFrame]

_ARROW_TYPES = {"text": pa.string(), "integer": pa.int64(), "flag": pa.bool_(), "date": pa.date32()}


@dataclass(frozen=True)
class ResultTable:
    """Two kinds of long table are kept by each part as it ends, and never reach `combine`.

    One `about_items` has a row for a SKU in a store. It is listed by its `order` columns, and the
    study's `summarise` adds it up. One `in_blocks` is detail that is read a SKU at a time, and
    cannot be sorted or searched. A workbook leaves it out if it has over `most_in_a_workbook` rows.
    """

    name: str
    label: str
    columns: Sequence[Column]
    in_blocks: bool = False
    about_items: bool = False
    order: Sequence[str] = ()
    most_in_a_workbook: int = 20_000

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def from_parts(self) -> bool:
        return self.in_blocks or self.about_items

    def conform(self, frame: pd.DataFrame | None) -> pd.DataFrame:
        """Return just this table's columns, with those that `frame` lacks left empty."""
        return pd.DataFrame(frame).reindex(columns=self.names)

    def typed(self, frame: pd.DataFrame | None) -> pd.DataFrame:
        """Conform, and make every number a float, even in a column that is all None."""
        return self.conform(frame).astype(
            {each.name: float for each in self.columns if each.numeric}
        )

    def as_arrow(self, frame: pd.DataFrame | None) -> pa.Table:
        frame = self.conform(frame)
        return pa.table({each.name: self._checked(each, frame[each.name]) for each in self.columns})

    def _checked(self, column: Column, values: pd.Series) -> pa.Array:
        if column.numeric:
            values = values.to_numpy(float, na_value=np.nan) + 0.0  # This turns -0.0 into 0.0.
            if not (np.isfinite(values) | (column.optional & np.isnan(values))).all():
                raise ArithmeticError(f"{self.name}.{column.name} holds a value that is no number")
        array = pa.array(values, from_pandas=True)
        if array.null_count == len(array):
            return pa.nulls(len(array))
        if column.kind == "integer" and (values % 1 > 0).any():
            return array  # Goods that are sold by weight come in fractions of a unit.
        return array.cast(_ARROW_TYPES[column.kind]) if column.kind in _ARROW_TYPES else array


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    """Return a frame in the form in which it travels from one step to the next."""
    return pa.table({name: pa.array(each) for name, each in frame.items()})


def end_to_end(pieces: Sequence[pa.Table]) -> pa.Table:
    return pa.concat_tables(pieces, promote_options="permissive")


def from_arrow(pieces: Sequence[pa.Table]) -> pd.DataFrame:
    return end_to_end(pieces).to_pandas(use_threads=False)
