"""A file's table as text cells, whatever format it came in."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from packwise.base.errors import Fault, InvalidInputError


@dataclass(frozen=True)
class Sheet:
    """Cells stay text until a field reads them, so `001` and `NA` survive.

    Each column is dictionary-encoded, with no unused text: a value is parsed once. `rows` holds
    each row's number as a spreadsheet shows it. `misfits` are the rows, by number, that have too
    many or too few cells to be placed. `typed` has, by column, the texts that stand for a
    workbook's own dates and fractions, whose meaning is certain. `facts` say how the file was
    read, and `notes` need the user's eye.
    """

    headers: list[str]
    columns: list[pa.DictionaryArray]
    rows: NDArray[np.int32]
    header_row: int = 1
    misfits: dict[int, list[str]] = field(default_factory=dict)
    typed: dict[int, Collection[str]] = field(default_factory=dict)
    comma_separated: bool = False
    name: str = ""
    siblings: Sequence[str] = ()
    facts: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def cells(self, index: int) -> list[str]:
        return [column[index].as_py().strip() for column in self.columns]

    def keeping(self, wanted: NDArray[np.bool_]) -> Self:
        if wanted.all():
            return self
        mask = pa.array(wanted)
        columns = [compacted(column.filter(mask)) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[wanted])

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    def title(self, position: int) -> str:
        """Return what names a column beyond doubt: its header, or else its place, such as "#3"."""
        header = self.headers[position]
        return header if header and self.headers.count(header) == 1 else f"#{position + 1}"


class SheetChoiceError(InvalidInputError):
    """A workbook or an archive holds several tables, and it is not clear which is meant."""

    def __init__(self, cause: str, choices: Sequence[str]) -> None:
        listed = ", ".join(choices)
        super().__init__([Fault(f"{cause} Choose one (--sheet NAME) from: {listed}.")])
        self.choices = list(choices)


def filled(column: pa.DictionaryArray) -> NDArray[np.bool_]:
    """Return which cells hold more than spaces."""
    return where(column, pc.not_equal(pc.utf8_trim_whitespace(column.dictionary), ""))


def where(column: pa.DictionaryArray, of_texts: Any) -> NDArray[np.bool_]:
    """Spread a yes or no for each different text over the cells."""
    flags = np.asarray(of_texts, dtype=bool)
    if flags.all() or not flags.any():
        return np.full(len(column), flags.any())
    return flags[column.indices.to_numpy()]


def compacted(column: pa.DictionaryArray) -> pa.DictionaryArray:
    """Forget texts that no cell holds, so that a title or a total cannot sway a format."""
    indices = column.indices.to_numpy()
    used = np.zeros(len(column.dictionary), bool)
    used[indices] = True
    if used.all():
        return column
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    return pa.DictionaryArray.from_arrays(renumbered[indices], column.dictionary.filter(used))
