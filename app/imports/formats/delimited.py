"""Reading CSV and its relatives. Python reads the first rows, and Arrow the whole file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from app.errors import invalid
from app.imports import limits
from app.imports.formats.decoding import ENCODINGS, as_utf8
from app.imports.formats.distinct import encoded
from app.imports.headers import ROWS_SEARCHED, HeaderSearch
from app.imports.mapping import ImportOptions
from app.imports.sheet import Sheet
from app.overlap import one_ahead

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}

_BLOCK_BYTES = limits.MB
_BLOCKS_A_STRETCH = 16
_MOST_CELLS_ON_EMPTY_LINES = 30_000_000
_START_CHARACTERS = limits.MB
_MOST_MISFITS = 100_000
_NOT_A_TABLE = re.compile(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\[\s*\{|\{\s*\")", re.IGNORECASE)
_LONG_CELL = f"has a cell of over {limits.CELL_CHARACTERS:,} characters, or an unclosed quote"


def read_text(
    path: Path, folder: Path, search: HeaderSearch, options: ImportOptions
) -> Iterator[Sheet]:
    """Yield the file in pieces. The last has all of its misfits."""
    path, encoding, note = as_utf8(path, folder / "decoded", options.encoding)
    with path.open(encoding="utf-8-sig", newline="") as file:
        start = file.read(_START_CHARACTERS)
    if _NOT_A_TABLE.match(start):
        raise invalid("The file is a web page, XML, JSON or PDF. Save it as XLSX or CSV.")
    name, rows = _separator(start, search, options.separator)
    separator, header = SEPARATORS[name], search.find(rows)
    if header >= len(rows) or not rows[header]:
        yield Sheet([], [], np.array([], np.int32))
        return
    width = _width(rows[header], rows[header + 1 :])
    cells, quotes = _survey(path, width)
    if f'{separator} "' in start:
        path = _rewritten(path, folder / "requoted", separator)
    checked = not quotes
    for sheet in _parse(
        path, separator, width, header + 1, quotes, -(-cells // limits.CELLS_A_PIECE)
    ):
        breaks = (pc.match_substring_regex(each.dictionary, r"[\r\n]") for each in sheet.columns)
        if not checked and any(pc.any(each).as_py() for each in breaks):
            # Arrow lets a stray quote swallow the rows after it. Python can be told to object.
            _rewritten(path, folder / "checked", separator)
            checked = True
        yield replace(
            sheet,
            headers=[*rows[header], *[""] * width][:width],
            comma_separated=name == "comma",
            facts={
                "Format": f"Text separated by {name}s",
                "Encoding": ENCODINGS.get(encoding) or encoding.upper(),
            },
            notes=(note,) if note else (),
        )


def _separator(start: str, search: HeaderSearch, stated: str | None) -> tuple[str, list[list[str]]]:
    """Return the separator that gives the best header, and the first rows as it splits them."""
    declared = re.match(r'"?sep=(.)"?[,;\t|]*[\r\n]', start, re.IGNORECASE)
    names = [stated] if stated else list(SEPARATORS)
    names = [name for name in names if declared and SEPARATORS[name] == declared[1]] or names
    splits = {name: _first_rows(start, SEPARATORS[name]) for name in names}
    if declared:
        splits = {name: [[], *rows[1:]] for name, rows in splits.items()}

    def rank(name: str) -> tuple[int, int, int]:
        header, *below = splits[name][search.find(splits[name]) :] or [[]]
        alike = sum(len(row) == len(header) > 1 for row in below)
        return search.score(header), alike, len(header)

    best = max(splits, key=rank)
    limits.check_shape(1, max(map(len, splits[best]), default=0))
    return best, splits[best]


def _first_rows(start: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(start, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(islice(reader, 2 * ROWS_SEARCHED))
    except csv.Error:
        if widest := max(map(start.partition("\n")[0].count, SEPARATORS.values())):
            limits.check_shape(1, widest + 1)
        if not rows:
            raise invalid(_LONG_CELL, row=1) from None
    return rows


def _width(header: list[str], rows: list[list[str]]) -> int:
    """Rows may all end in a separator that the header lacks, or the other way round."""
    named = max((at for at, cell in enumerate(header, 1) if cell.strip()), default=0)
    widths = Counter(len(row) for row in rows if any(row))
    usual = max(widths, key=lambda width: (widths[width], width == len(header)), default=0)
    overflows = any(any(row[named:]) for row in rows if len(row) == usual)
    return usual if usual >= named and not overflows else len(header)


def _survey(path: Path, width: int) -> tuple[int, bool]:
    """Return about how many cells the file has, unless too many, and whether it has quotes."""
    size, lines, quotes = path.stat().st_size, 0, False
    limits.check_unpacked(size, size)
    with path.open("rb") as file:
        while chunk := file.read(limits.MB):
            codes = np.frombuffer(chunk, np.uint8)
            lines += int(max(np.count_nonzero(codes == 10), np.count_nonzero(codes == 13)))
            quotes = quotes or b'"' in chunk
    limits.check_shape(lines, width)
    # A cell takes a byte in the file, except on an empty line, where it takes only memory.
    if lines * width > size + _MOST_CELLS_ON_EMPTY_LINES:
        raise limits.too_large("it has too many empty lines")
    return lines * width, quotes


def _rewritten(path: Path, target: Path, separator: str) -> Path:
    """Copy a file with its quotes set right, and refuse one that is never closed."""
    with (
        path.open(encoding="utf-8-sig", newline="") as source,
        target.open("w", encoding="utf-8", newline="") as copy,
    ):
        writer, done = csv.writer(copy, delimiter=separator), 0
        try:
            for row in csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True):
                writer.writerow(row)
                done += 1
        except csv.Error:
            raise invalid('has a quote (") that is not closed properly', row=done + 1) from None
    return target


def _parse(
    path: Path, separator: str, width: int, header_row: int, quotes: bool, pieces: int
) -> Iterator[Sheet]:
    names, odd = [str(position) for position in range(width)], {}

    def set_aside(row: Any) -> str:
        odd[row.number] = row.text[: limits.CELL_CHARACTERS]
        return "skip" if len(odd) <= _MOST_MISFITS else "error"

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
                    newlines_in_values=quotes,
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
            stretches = stack.enter_context(closing(one_ahead(_stretches(batches))))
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
        if len(odd) <= _MOST_MISFITS:
            raise invalid("The file has a row of over 1 MB, or an unclosed quote.") from None
        first = min(number for number in odd if number > header_row)
        cause = f"is the first of over {_MOST_MISFITS:,} rows that do not have {width} cells"
        raise invalid(cause, row=first) from None
    misfits = {
        number: cells
        for number, text in odd.items()
        if number > header_row
        and any(cells := [cell.strip() for cell in _first_rows(text, separator)[0]])
    }
    yield Sheet(
        names, columns, _numbers_after(last_row, len(columns[0]), list(odd)), header_row, misfits
    )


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
            column.append(encoded([batch.column(position) for batch in stretch]))
    return [pa.chunked_array(parts.pop(0)).combine_chunks() for _ in range(width)]
