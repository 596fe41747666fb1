"""A text file's rows, read from start to end by Arrow. A cell in quotes may hold line ends."""

import csv
import io
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from app.base.prefetch import ahead
from app.imports import limits
from app.imports.sheet import Sheet

_BLOCK_BYTES = limits.MB
_BLOCKS_A_STRETCH = 16


def read_rows(
    path: Path, separator: str, width: int, header_row: int, pieces: int
) -> Iterator[Sheet]:
    """Yield the rows below the header in about so many `pieces`. The last has all the misfits."""
    names, odd = [str(position) for position in range(width)], {}

    def set_aside(row: Any) -> str:
        odd[row.number] = row.text[: limits.CELL_CHARACTERS]
        return "skip" if len(odd) <= limits.MISFITS else "error"

    # Arrow takes a last line without its end for a row only if there is a line before it.
    size, last_row = path.stat().st_size, header_row
    try:
        with ExitStack() as stack:
            small = size < limits.MB
            file = pa.BufferReader(path.read_bytes() + b"\n") if small else pa.OSFile(str(path))
            stack.enter_context(file)
            batches = pyarrow.csv.open_csv(
                file,
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=_BLOCK_BYTES
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
            # Title rows and the header are in the first batch, unless they were set aside.
            start = batches.read_next_batch()
            above = header_row - sum(number <= header_row for number in odd)
            stretches = stack.enter_context(closing(ahead(_stretches(batches))))
            batches = chain([start.slice(min(above, len(start)))], chain.from_iterable(stretches))
            # The last piece takes the rest, so it is long enough to hold any totals and footnotes.
            blocks = size // max(pieces, 1) // _BLOCK_BYTES
            for _ in range(pieces - 1 if blocks else 0):
                columns = _columns(islice(batches, blocks), width)
                rows = _numbers_after(last_row, len(columns[0]), list(odd))
                yield Sheet(names, columns, rows, header_row)
                last_row = rows.max(initial=last_row)
            columns = _columns(batches, width)
    except pa.ArrowInvalid:
        if len(odd) <= limits.MISFITS:
            raise limits.row_too_long() from None
        first = min(number for number in odd if number > header_row)
        raise limits.too_many_misfits(first, width) from None
    misfits = {
        number: cells
        for number, text in odd.items()
        if number > header_row and any(cells := _cells(text, separator))
    }
    yield Sheet(
        names, columns, _numbers_after(last_row, len(columns[0]), list(odd)), header_row, misfits
    )


def _cells(row: str, separator: str) -> list[str]:
    reader = csv.reader(io.StringIO(row, newline=""), delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _numbers_after(row: int, count: int, skipped: list[int]) -> NDArray[np.int32]:
    rows = np.arange(row + 1, row + 1 + count + len(skipped), dtype=np.int32)
    return rows[~np.isin(rows, skipped)][:count] if skipped else rows


def _stretches(batches: Iterator[pa.RecordBatch]) -> Iterator[list[pa.RecordBatch]]:
    while stretch := list(islice(batches, _BLOCKS_A_STRETCH)):
        yield stretch


def _columns(batches: Iterator[pa.RecordBatch], width: int) -> list[pa.DictionaryArray]:
    """Encode a stretch of the file at a time, so that its plain text is never all in memory."""
    parts = [[pa.array([], pa.string()).dictionary_encode()] for _ in range(width)]
    for stretch in _stretches(batches):
        for position, column in enumerate(parts):
            cells = pa.chunked_array([batch.column(position) for batch in stretch])
            column.append(cells.dictionary_encode().combine_chunks())
    return [pa.chunked_array(parts.pop(0)).combine_chunks() for _ in range(width)]
