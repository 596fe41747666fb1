"""A long text file with no quotes in its rows. Each line is a row, so threads can share them."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from app.imports import limits
from app.imports.formats.distinct import SPARE_BYTES, encoded_between
from app.imports.sheet import Sheet
from app.overlap import map_ahead
from packwise._arrays import kernel

_LINE_END = re.compile(rb"\n|\r(?=[^\n])")
_LINE_FEED, _RETURN = b"\n\r"
_ONE = np.uint64(1)


class _Piece(NamedTuple):
    """`rows` and the keys of `misfits` count the piece's own `lines`, from 0."""

    columns: list[pa.DictionaryArray]
    rows: NDArray[np.int32]
    misfits: dict[int, list[str]]
    lines: int


def read_unquoted(
    path: Path, separator: str, width: int, header_row: int, pieces: int, body: int
) -> Iterator[Sheet]:
    """Yield the rows from byte `body` on, in up to `pieces` sheets. The last has all misfits."""
    stretches = pairwise(_cuts(path, body, pieces))
    first_row, misfits = header_row + 1, dict[int, list[str]]()
    for piece in map_ahead(partial(_read, path, separator, width), stretches, threads=2):
        misfits |= {first_row + line: cells for line, cells in piece.misfits.items()}
        if len(misfits) > limits.MISFITS:
            raise limits.too_many_misfits(min(misfits), width)
        yield Sheet([""] * width, piece.columns, piece.rows + first_row, header_row, misfits)
        first_row += piece.lines


def _cuts(path: Path, body: int, pieces: int) -> list[int]:
    """Return where each piece starts, and then the file's end."""
    size, cuts = path.stat().st_size, set()
    with path.open("rb") as file:
        for number in range(1, pieces):
            near = file.seek(body + (size - body) * number // pieces)
            if end := _LINE_END.search(file.read(limits.MB)):
                cuts.add(near + end.end())
            elif near + limits.MB < size:
                raise limits.row_too_long()
    return [body, *sorted(cuts - {size}), size]


def _read(path: Path, separator: str, width: int, stretch: tuple[int, int]) -> _Piece:
    size = stretch[1] - stretch[0]
    text = np.empty(size + 1 + SPARE_BYTES, np.uint8)
    with path.open("rb") as file:
        file.seek(stretch[0])
        if file.readinto(text[:size].data) < size:
            raise EOFError("it got shorter while it was being read")
    text[size:] = _LINE_FEED
    if size and text[size - 1] not in (_LINE_FEED, _RETURN):
        size += 1

    edges = np.empty((width + 1, size // width + 1), np.uint32)
    rows, lines = _find_cells(text, size, ord(separator), edges)
    columns = [encoded_between(text, *each, gap=1) for each in pairwise(edges[:, : len(rows)])]
    misfits: dict[int, list[str]] = {}
    if len(rows) < lines:
        every = text[:size].tobytes().splitlines()
        for line in np.setdiff1d(np.arange(lines), rows, assume_unique=True).tolist():
            cells = every[line].decode()[: limits.CELL_CHARACTERS].split(separator)
            if any(cells := [cell.strip() for cell in cells]) and len(misfits) <= limits.MISFITS:
                misfits[line] = cells
    return _Piece(columns, rows, misfits, lines)


@kernel
def _find_cells(
    text: NDArray[np.uint8], size: int, separator: int, edges: NDArray[np.uint32]
) -> tuple[NDArray[np.int32], int]:
    """Return the numbers of the lines that have all their cells, and how many lines there are.

    For each such line, a column of `edges` gets where its cells start, and where one more would.
    The last line must be ended.
    """
    width, rows = np.uint64(len(edges) - 1), np.empty(edges.shape[1], np.int32)
    row = line = at = cells = start = np.uint64(0)
    while at < np.uint64(size):
        byte, at = text[at], at + _ONE
        if byte == separator:
            cells += _ONE
            edges[min(cells, width), row] = at
        elif byte <= _RETURN and byte in (_LINE_FEED, _RETURN):
            edges[0, row], edges[width, row], rows[row] = start, at, line
            row += np.uint64(cells + _ONE == width)
            start = at = at + np.uint64(byte == _RETURN and text[at] == _LINE_FEED)
            line, cells = line + _ONE, np.uint64(0)
    return rows[:row], int(line)
