"""Turning a sheet with dates across the top into a line for each figure."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from app.imports.pieces import Pieces
from app.imports.sheet import Sheet, compacted, filled


def unpivot(
    pieces: Pieces, mapping: dict[str, int], across: list[int], figure: str
) -> tuple[Pieces, dict[str, int]]:
    """Return the lines, and where each field now is. An empty cell is no figure."""
    lines = Pieces(_as_lines(sheet, list(mapping.values()), across) for sheet in pieces)
    return lines, {name: at for at, name in enumerate([*mapping, "date", figure])}


def _as_lines(sheet: Sheet, kept: list[int], across: list[int]) -> Sheet:
    cells = pa.chunked_array([sheet.columns[at] for at in across]).combine_chunks()
    line, which = np.nonzero(filled(cells).reshape(len(across), -1).T)
    # The dates keep all their texts: one with no figure may still show the order.
    titles = pa.array([sheet.headers[at] for at in across])
    typed = [sheet.typed.get(at, ()) for at in kept]
    typed += [(), {text for at in across for text in sheet.typed.get(at, ())}]
    return replace(
        sheet,
        headers=[*(sheet.headers[at] for at in kept), "Dates across the top", "Under each date"],
        columns=[
            *(compacted(sheet.columns[at].take(line)) for at in kept),
            pa.DictionaryArray.from_arrays(which.astype(np.int32), titles),
            compacted(cells.take(which * len(sheet.rows) + line)),
        ],
        rows=sheet.rows[line],
        typed=dict(enumerate(typed)),
    )
