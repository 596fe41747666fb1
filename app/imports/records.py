"""A parsed frame as records of plain Python values."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import repeat

import numpy as np
import pandas as pd

from app.catalog.definition import TableDefinition
from app.paging import Row

_ROWS_A_BATCH = 20_000


@dataclass(frozen=True)
class Batches:
    """Records are made anew on each pass, since a chain's listings would fill the memory."""

    table: TableDefinition
    frame: pd.DataFrame

    def __iter__(self) -> Iterator[list[Row]]:
        for start in range(0, len(self.frame), _ROWS_A_BATCH):
            yield records_of(self.table, self.frame.iloc[start : start + _ROWS_A_BATCH])


def records_of(table: TableDefinition, frame: pd.DataFrame) -> list[Row]:
    columns = [_values(table.by_name[name].kind.python_type, each) for name, each in frame.items()]
    named = map(zip, repeat(list(frame)), zip(*columns, strict=True))
    return list(map(dict, named))


def _values(python_type: type, column: pd.Series) -> list[object]:
    """Equal values share one object."""
    codes, different = pd.factorize(column)
    values = [each.date() if python_type is date else python_type(each) for each in different]
    return np.array([*values, None], object)[codes].tolist()
