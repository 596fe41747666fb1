"""The program that opens a workbook, with a cap on its memory. `workbooks.py` starts it.

Calamine sets aside memory for every cell between a sheet's corners, and aborts if it cannot. So a
damaged file must take only this process down. It imports nothing heavy, to start at once.
"""

import base64
import json
import re
import sys
import zipfile
from array import array
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum
from python_calamine import SheetVisibleEnum as Visibility

_EXCEL_COLUMNS = 16_384
_CLAIM = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)\d')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*?)t="e"')
_UNCALCULATED = re.compile(rb'<c (r="\w+")(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ROW_END = re.compile(rb"</(\w+:)?row>")
_CHUNK_BYTES = 2**20


class TooLargeError(Exception):
    pass


def main(job: dict[str, Any]) -> dict[str, Any]:
    with suppress(ImportError, ValueError, OSError):
        import resource

        present, hard = resource.getrlimit(resource.RLIMIT_AS)
        if present == resource.RLIM_INFINITY or present > job["memory"]:
            resource.setrlimit(resource.RLIMIT_AS, (job["memory"], hard))
    try:
        if zipfile.is_zipfile(job["path"]):
            _repack(job["path"], job["copy"], bool(job["rows"]))
        with open(job["copy"] if zipfile.is_zipfile(job["copy"]) else job["path"], "rb") as file:  # noqa: PTH123
            return _read(CalamineWorkbook.from_filelike(file), job)
    except TooLargeError as error:
        return {"too_large": str(error)}
    except PasswordError:
        return {"error": "it has a password"}
    except MemoryError:
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        if re.search("number overflow|limit exceeded", str(error)):
            limit = f"{job['columns']:,} columns or {job['cells']:,} cells"
            return {"too_large": f"it claims more than {limit}"}
        return {"error": str(error)[:200]}


def _repack(path: str, copy: str, sample: bool) -> None:
    """Copy the workbook, never unpacking more than it declares, and mend its sheets on the way."""
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            large = source.getinfo(name).file_size > 2**30
            with source.open(name) as part, target.open(name, "w", force_zip64=large) as written:
                chunks = iter(lambda: part.read(_CHUNK_BYTES), b"")
                is_sheet = re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)
                written.writelines(_mended(chunks, sample) if is_sheet else chunks)


def _mended(chunks: Iterator[bytes], sample: bool) -> Iterator[bytes]:
    """Turn error cells, which Calamine would leave empty, into text. Cut a sample short."""
    rest = b""
    for number, chunk in enumerate(chunks):
        if not number and (claim := _CLAIM.search(chunk)):
            columns = sum((letter - 64) * 26**at for at, letter in enumerate(claim[1][:9][::-1]))
            if columns > _EXCEL_COLUMNS:
                raise TooLargeError(f"it claims {columns:,} columns")
        rows, end, rest = (rest + chunk).rpartition(b"row>")
        if len(rest) > 16 * _CHUNK_BYTES:
            rows, rest = rows + end + rest, (end := b"")
        if b't="e"' in rows:
            rows = _ERROR_CELL.sub(rb'\1t="str"', rows)
        if b"<f>" in rows:
            rows = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', rows)
        yield rows + end
        if sample and b"sheetData>" not in rest and (last := _ROW_END.search(rows[-20:] + end)):
            prefix = last[1] or b""
            yield b"</%bsheetData></%bworksheet>" % (prefix, prefix)
            return
    yield rest


def _read(workbook: CalamineWorkbook, job: dict[str, Any]) -> dict[str, Any]:
    tables = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in tables if each.visible == Visibility.Visible]
    wanted, sheets, cells = names, {}, 0
    if job["sheet"]:
        wanted = [each.name for each in tables if each.name.lower() == job["sheet"].lower()]
    for name in wanted:
        sheet = workbook.get_sheet_by_name(name)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        if width > job["columns"]:
            raise TooLargeError(f"it has {width:,} columns, and the limit is {job['columns']:,}")
        if (cells := cells + height * width) > job["cells"]:
            raise TooLargeError(f"it has over {job['cells']:,} cells. Save it as CSV")
        sheets[name] = _columns(sheet, width, job["rows"])
    return {"names": names, "sheets": sheets}


def _columns(sheet: CalamineSheet, width: int, most_rows: int | None) -> list[dict[str, Any]]:
    """Return each column's different texts, those of them that were typed, and an index a row."""
    seen: list[dict[Any, int]] = [{} for _ in range(width)]
    indices = [array("i") for _ in range(width)]
    for row in islice(sheet.iter_rows(), most_rows):
        cells = [""] * (width - len(row)) + row
        for cell, known, index in zip(cells, seen, indices, strict=True):
            # As keys, True and 1.0 would be one.
            key = str(cell).lower() if cell is True or cell is False else cell
            index.append(known.setdefault(key, len(known)))
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in range(top + 1, min(bottom + 1, len(indices[0])) if left < width else 0):
            indices[left][below] = indices[left][top]
    return [
        {
            "texts": list(map(_text, known)),
            "typed": [_text(cell) for cell in known if isinstance(cell, float | date)],
            "indices": base64.b64encode(index).decode(),
        }
        for known, index in zip(seen, indices, strict=True)
    ]


def _text(cell: object) -> str:
    """A spreadsheet keeps 15 digits, so a longer code comes out as the wreck that it is."""
    return f"{cell:.15G}" if isinstance(cell, float) else str(cell)


if __name__ == "__main__":
    json.dump(main(json.load(sys.stdin)), sys.stdout)
