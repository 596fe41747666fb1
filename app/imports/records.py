"""A parsed frame as records of plain Python values."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from packwise.base.columns import Row
from packwise.retail.fields import TableDefinition
from packwise.retail.frames import records_of

_ROWS_A_BATCH = 20_000


@dataclass(frozen=True)
class Batches:
    """Records are made anew on each pass, since a chain's listings would fill the memory."""

    table: TableDefinition
    frame: pd.DataFrame

    def __iter__(self) -> Iterator[list[Row]]:
        for start in range(0, len(self.frame), _ROWS_A_BATCH):
            yield records_of(self.table, self.frame.iloc[start : start + _ROWS_A_BATCH])
