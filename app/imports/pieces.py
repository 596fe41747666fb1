"""A sheet that is read and worked on a stretch of rows at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from app.base.spool import Spool, Spooled
from app.imports.sheet import Sheet


class Pieces:
    """Every piece's columns share the texts of the whole file, so that one format fits them all.

    `outline` is the whole sheet without its rows: headers, different texts, misfits and notes.
    It takes all but the texts from the last of `sheets`. Several pieces wait on disk.
    """

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        sheets = iter(sheets)
        self._alone = list(islice(sheets, 2))
        self._stored: list[list[Spooled]] = []
        if len(self._alone) == 1:
            self.outline, self.rows = self._alone[0], len(self._alone[0].rows)
            return
        self._spool, self.rows = Spool(), 0
        texts, typed = [], dict[int, set[str]]()
        for sheet in chain(self._alone, sheets):
            self._alone = []
            arrays = [*map(_narrow_indices, sheet.columns), sheet.rows]
            self._stored.append(list(map(self._spool.write, arrays)))
            self.rows += len(sheet.rows)
            texts.append([column.dictionary for column in sheet.columns])
            for position, cells in sheet.typed.items():
                typed.setdefault(position, set()).update(cells)
        # For each column, the place of every piece's own texts among those of the whole file.
        self._places = [
            pa.concat_arrays(each).dictionary_encode() for each in zip(*texts, strict=True)
        ]
        self._edges = np.cumsum(
            [[0] * len(self._places), *([*map(len, each)] for each in texts)], 0
        )
        columns = [places[:0] for places in self._places]
        self.outline = replace(sheet, columns=columns, rows=sheet.rows[:0], typed=dict(typed))

    def __iter__(self) -> Iterator[Sheet]:
        yield from self._alone
        for number, (*stored, rows) in enumerate(self._stored):
            columns = [
                places[first:].take(self._spool.read(indices))
                for places, first, indices in zip(
                    self._places, self._edges[number], stored, strict=True
                )
            ]
            yield replace(self.outline, columns=columns, rows=self._spool.read(rows))

    def joined(self) -> Sheet:
        sheets = list(self)
        columns = zip(*(sheet.columns for sheet in sheets), strict=True)
        rows = np.concatenate([sheet.rows for sheet in sheets])
        return replace(self.outline, columns=list(map(pa.concat_arrays, columns)), rows=rows)


def _narrow_indices(column: pa.DictionaryArray) -> np.ndarray:
    return column.indices.to_numpy().astype(np.min_scalar_type(len(column.dictionary)))
