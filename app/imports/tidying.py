"""Taking out what surrounds a table: empty rows, units, repeated headers, totals and footnotes."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from app.base.csv_text import is_total_label
from app.imports import limits
from app.imports.headers import is_unit
from app.imports.numbers import read_number
from app.imports.sheet import Sheet, filled, where
from packwise.base.errors import invalid
from packwise.base.formatting import count
from packwise.retail.fields import quoted

_MOST_FOOTER_ROWS = 10


def tidy(pieces: Iterator[Sheet]) -> Iterator[Sheet]:
    """The last piece comes out with the notes on them all."""
    first = next(pieces)
    headers = [" ".join(header.replace("\ufeff", "").split()) for header in first.headers]
    headers = ["".join(filter(str.isprintable, header))[:200] for header in headers]
    if not any(headers):
        raise invalid("The file is empty, or no row names its columns.")
    sheet, repeats = _data_rows(first)
    sheet = _with_units_row(replace(sheet, headers=headers))
    for piece in pieces:
        yield sheet
        piece, more = _data_rows(piece)
        sheet, repeats = replace(piece, headers=sheet.headers, notes=sheet.notes), repeats + more
    if repeats:
        sheet = sheet.noting(f"Skipped {count(repeats, 'repeat')} of the header.")
    sheet = _without_footer(sheet)
    if sheet.header_row > 1:
        above = count(sheet.header_row - 1, "row")
        sheet = sheet.noting(f"The header is row {sheet.header_row}; skipped {above} above it.")
    yield sheet


def _data_rows(sheet: Sheet) -> tuple[Sheet, int]:
    """Leave out empty rows and repeats of the header, and count the repeats.

    Reports repeat the header on every page, and so do files joined end to end.
    """
    _refuse_long_cells(sheet)
    has_text = np.zeros(len(sheet.rows), bool)
    for column in sheet.columns:
        has_text |= filled(column)
    repeats = has_text.copy()
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        if repeats.any():
            texts = pc.utf8_trim(column.dictionary, " \ufeff")
            repeats &= where(column, pc.equal(texts, header.strip()))
    return sheet.keeping(has_text & ~repeats), int(np.count_nonzero(repeats))


def _refuse_long_cells(sheet: Sheet) -> None:
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        long = where(column, pc.greater(pc.utf8_length(column.dictionary), limits.CELL_CHARACTERS))
        if long.any():
            cause = f"has over {limits.CELL_CHARACTERS:,} characters, which is the limit for a cell"
            raise invalid(cause, header[:40], int(sheet.rows[long.argmax()]))


def _with_units_row(sheet: Sheet) -> Sheet:
    """Move a row of units, such as "kg" under "Weight", into the headers."""
    if not len(sheet.rows) or sheet.rows[0] != sheet.header_row + 1:
        return sheet
    cells = sheet.cells(0)
    bare = [cell for cell in cells if cell and not re.fullmatch(r"\(.*\)|\[.*\]", cell)]
    # A first row that has a code, even the code "M", is data.
    if cells[0] in bare or not all(is_unit(cell) or cell == "-" for cell in bare):
        return sheet
    if not any(is_unit(cell) or cell == "-" for cell in cells):
        return sheet
    headers = [
        f"{header} ({cell.strip('()[]')})" if header and is_unit(cell) else header
        for header, cell in zip(sheet.headers, cells, strict=True)
    ]
    rest = replace(sheet, headers=headers).keeping(sheet.rows != sheet.rows[0])
    return rest.noting(f"Row {sheet.rows[0]} was read as the columns' units.")


def _without_footer(sheet: Sheet) -> Sheet:
    last = range(max(len(sheet.rows) - _MOST_FOOTER_ROWS, 0), len(sheet.rows))
    ending = {int(sheet.rows[index]): sheet.cells(index) for index in last}
    ending |= {row: cells for row, cells in sheet.misfits.items() if row > min(ending, default=0)}
    texts = {row: list(filter(None, ending[row])) for row in sorted(ending)}
    notes = {}
    # A footnote is a sentence on its own, set off from the table by an empty row.
    sentences = []
    for row in reversed(texts):
        if len(texts[row]) > 1 or " " not in texts[row][0] or len(sheet.headers) == 1:
            break
        sentences.append(row)
        if row - 1 not in texts and row > min(texts):
            notes = dict.fromkeys(sentences, "a footnote")
    for row in reversed([row for row in texts if row not in notes]):
        label, *figures = texts[row]
        if not is_total_label(label) or not all(read_number(each).readings for each in figures):
            break
        notes[row] = "a totals row"
    if not notes:
        return sheet
    misfits = {row: cells for row, cells in sheet.misfits.items() if row not in notes}
    sheet = replace(sheet.keeping(sheet.rows < min(notes)), misfits=misfits)
    for row in sorted(notes):
        sheet = sheet.noting(f"Skipped row {row}, {quoted(texts[row][0])}, as {notes[row]}.")
    return sheet
