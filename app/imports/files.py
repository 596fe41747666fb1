"""Reading a CSV, gzipped CSV or XLSX file as a sheet of text cells."""

import csv
import gzip
import io
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from python_calamine import CalamineError, CalamineWorkbook

from app.errors import invalid
from app.formatting import plain

_TEXT = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Sheet:
    """Cells stay text until a field reads them, so `001` and `NA` survive.

    Each column is dictionary-encoded: a value that repeats is then parsed only once. `rows` holds
    each row's number as a spreadsheet shows it.
    """

    headers: list[str]
    columns: list[pa.DictionaryArray]
    rows: np.ndarray


def read_sheet(path: Path) -> Sheet:
    """Tell the format from the content, not the name, and leave out blank rows."""
    try:
        with path.open("rb") as file:
            mark = file.read(2)
        sheet = _read_workbook(path) if mark == b"PK" else _read_csv(path, mark == b"\x1f\x8b")
    except (EOFError, zlib.error, gzip.BadGzipFile, CalamineError, csv.Error) as error:
        raise invalid(f"The file is damaged, or is not CSV or XLSX: {error}") from None
    except OSError as error:
        raise invalid(f"Cannot read {path.name}: {error.strerror or error}") from None
    if not any(sheet.headers):
        raise invalid("The file is empty, or its first row does not name the columns.")

    filled = np.zeros(len(sheet.rows), bool)
    for column in sheet.columns:
        has_text = pc.not_equal(pc.utf8_trim_whitespace(column.dictionary), "")
        filled |= has_text.to_numpy(zero_copy_only=False)[column.indices.to_numpy()]
    if filled.all():
        return sheet
    columns = [column.filter(filled) for column in sheet.columns]
    return Sheet(sheet.headers, columns, sheet.rows[filled])


def _read_csv(path: Path, gzipped: bool) -> Sheet:
    def opened() -> Any:
        return gzip.open(path) if gzipped else path.open("rb")

    with io.TextIOWrapper(opened(), "utf-8-sig", errors="replace") as text:
        first_line = text.readline(1_000_000)
    delimiter = max(",;\t", key=first_line.count)
    width = len(next(csv.reader([first_line], delimiter=delimiter), []))
    if not width:
        return Sheet([], [], np.array([]))
    names, ragged = [str(position) for position in range(width)], []

    def refuse(row: Any) -> str:
        ragged.append(row)
        return "error"

    try:
        with opened() as file:
            table = pyarrow.csv.read_csv(
                file,
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(
                    delimiter=delimiter,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=refuse,
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, _TEXT)),
            )
    except pa.ArrowInvalid as error:
        if ragged:
            cause = f"has {ragged[0].actual_columns} cells where the header has {width}"
            raise invalid(cause, row=ragged[0].number) from None
        if "UTF8" in str(error):
            raise invalid("The file is not UTF-8 text. Save it as CSV UTF-8 or as XLSX.") from None
        raise invalid(f"The file is not readable as CSV: {error}") from None
    columns = [column.combine_chunks() for column in table.columns]
    headers = [column[0].as_py().strip() for column in columns]
    return Sheet(headers, [column[1:] for column in columns], np.arange(2, len(table) + 1))


def _read_workbook(path: Path) -> Sheet:
    with path.open("rb") as file:
        first_sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0)
        cells = first_sheet.to_python(skip_empty_area=False)
    by_column = [[plain(cell) for cell in column] for column in zip(*cells, strict=True)]
    return Sheet(
        [column[0].strip() for column in by_column],
        [pa.array(column[1:], pa.string()).dictionary_encode() for column in by_column],
        np.arange(2, len(cells) + 1),
    )
