"""Reading CSV and its relatives: the separator, header and width, from the first rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from app.imports import limits
from app.imports.formats.csv_rows import read_rows
from app.imports.formats.decoding import ENCODINGS, as_utf8
from app.imports.headers import ROWS_SEARCHED, HeaderSearch
from app.imports.mapping import ImportOptions
from app.imports.sheet import Sheet
from packwise.base.errors import invalid

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}

_MOST_BYTES_A_PIECE = 64 * limits.MB
_MOST_CELLS_ON_EMPTY_LINES = 30_000_000
_START_CHARACTERS = limits.MB
_NOT_A_TABLE = re.compile(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\[\s*\{|\{\s*\")", re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]+\r?\n?|\r\n?|\n")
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
    cells, has_quotes = _survey(path, width)
    if f'{separator} "' in start:
        path = _rewritten(path, folder / "requoted", separator)
    pieces = 1 + max(cells // limits.CELLS_A_PIECE, path.stat().st_size // _MOST_BYTES_A_PIECE)
    checked = not has_quotes
    for sheet in read_rows(path, separator, width, header + 1, pieces):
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
    reader = csv.reader(_lines(start), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(islice(reader, 2 * ROWS_SEARCHED))
    except csv.Error:
        if widest := max(map(start.partition("\n")[0].count, SEPARATORS.values())):
            limits.check_shape(1, widest + 1)
        if not rows:
            raise invalid(_LONG_CELL, row=1) from None
    return rows


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))


def _width(header: list[str], rows: list[list[str]]) -> int:
    """Rows may all end in a separator that the header lacks, or the other way round."""
    named = max((at for at, cell in enumerate(header, 1) if cell.strip()), default=0)
    widths = Counter(len(row) for row in rows if any(row))
    usual = max(widths, key=lambda width: (widths[width], width == len(header)), default=0)
    overflows = any(any(row[named:]) for row in rows if len(row) == usual)
    return usual if usual >= named and not overflows else len(header)


def _survey(path: Path, width: int) -> tuple[int, bool]:
    """Return about how many cells the file has, unless too many, and whether it has a quote."""
    size, lines, has_quotes = path.stat().st_size, 0, False
    limits.check_unpacked(size, size)
    with path.open("rb") as file:
        while chunk := file.read(limits.MB):
            codes = np.frombuffer(chunk, np.uint8)
            lines += max(int(end in chunk and np.count_nonzero(codes == end)) for end in b"\n\r")
            has_quotes |= b'"' in chunk
    limits.check_shape(lines, width)
    # A cell takes a byte in the file, except on an empty line, where it takes only memory.
    if lines * width > size + _MOST_CELLS_ON_EMPTY_LINES:
        raise limits.too_large("it has too many empty lines")
    return lines * width, has_quotes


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
