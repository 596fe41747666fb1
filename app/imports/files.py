"""The one reader: any file that a planner saves, as a sheet of text cells."""

import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from app.imports import limits
from app.imports.formats import archives
from app.imports.formats.decoding import whole_lines
from app.imports.formats.delimited import read_text
from app.imports.formats.parquet import read_parquet
from app.imports.formats.workbooks import read_workbook
from app.imports.headers import HeaderSearch, likely_columns, simplified
from app.imports.mapping import ImportOptions
from app.imports.pieces import Pieces
from app.imports.sheet import Sheet, SheetChoiceError
from app.imports.tidying import tidy
from packwise.base.errors import invalid
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import TABLES

__all__ = ["Sheet", "read_pieces", "read_sheet"]

SAMPLE_BYTES = limits.MB

_SAMPLE_ROWS = 300
_MOST_WRAPPINGS = 2
_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError)


def read_sheet(
    path: Path,
    table: TableDefinition | None = None,
    options: ImportOptions | None = None,
    *,
    sample: bool = False,
) -> Sheet:
    """Tell the format from the content, not the name, and find the table in it.

    `table` says which headers to look for. A `sample` is only the first rows, and is quick to read.
    """
    return read_pieces(path, table, options or ImportOptions(), sample=sample).joined()


def read_pieces(
    path: Path, table: TableDefinition | None, options: ImportOptions, *, sample: bool = False
) -> Pieces:
    """Do as `read_sheet` does, in little memory however long a text or Parquet file is."""
    try:
        with (
            tempfile.TemporaryDirectory(prefix="packwise-") as folder,
            closing(_read(path, Path(folder), table, options, sample)) as sheets,
        ):
            return Pieces(tidy(sheets))
    except MemoryError:
        raise limits.too_large("there is not enough memory for it. Split it") from None
    except (*_DAMAGE, pa.ArrowException, UnicodeError) as error:
        raise invalid(f"The file is damaged, or is not a table: {error}") from None
    except OSError as error:
        raise invalid(f"Cannot read {path.name}: {error.strerror or error}") from None


def _read(
    path: Path, folder: Path, table: TableDefinition | None, options: ImportOptions, sample: bool
) -> Generator[Sheet]:
    text_bytes, most_rows = (SAMPLE_BYTES, _SAMPLE_ROWS) if sample else (None, None)
    packed_bytes, members = path.stat().st_size, list[str]()
    wrappings: list[str] = []
    while (kind := archives.format_of(path)) in ("gzip", "zip"):
        if len(wrappings) == _MOST_WRAPPINGS:
            raise invalid("The file is an archive of archives. Unpack it first.")
        target = folder / f"unpacked-{len(wrappings)}"
        if kind == "gzip":
            archives.gunzip(path, target, text_bytes)
        else:
            members += archives.unzip(path, target, text_bytes, options.sheet)
        limits.check_unpacked(target.stat().st_size, packed_bytes)
        path, wrappings = target, [*wrappings, kind]

    fields = [field for each in ([table] if table else TABLES.values()) for field in each.fields]
    search = HeaderSearch(fields, options.columns.values(), options.header_row)
    if kind == "text":
        sheets = read_text(_start(path, folder) if sample else path, folder, search, options)
    elif kind == "Parquet":
        sheets = read_parquet(path, most_rows)
    else:
        chosen = None if members else options.sheet
        sheets = iter(
            [_choose(read_workbook(path, folder, search, chosen, most_rows), table, options)]
        )
    for sheet in sheets:
        if members:
            sheet = replace(sheet, name=options.sheet or "", siblings=members)
        facts = {"Format": kind} | sheet.facts | {"Header": f"Row {sheet.header_row}"}
        facts["Format"] += "".join(f", in {wrapping}" for wrapping in reversed(wrappings))
        yield replace(sheet, facts=facts | ({"Sheet": sheet.name} if sheet.name else {}))


def _start(path: Path, folder: Path) -> Path:
    if path.stat().st_size <= SAMPLE_BYTES:
        return path
    with path.open("rb") as file:
        start = whole_lines(file.read(SAMPLE_BYTES))
    # The cut may fall inside a quoted cell of several lines.
    if start.count(b'"') % 2 and b"\n" in start[: start.rfind(b'"')]:
        start = whole_lines(start[: start.rfind(b'"')])
    (folder / "start").write_bytes(start)
    return folder / "start"


def _choose(sheets: list[Sheet], table: TableDefinition | None, options: ImportOptions) -> Sheet:
    """Take the sheet named after the table, or else the only one that has its columns."""
    if not sheets:
        raise invalid("The workbook is empty.")
    if len(sheets) == 1:
        return sheets[0]

    def fits(sheet: Sheet) -> bool:
        codes = [field for field in table.fields if field.key and field.mandatory] if table else []
        needed = [
            field
            for field in codes
            if field.name != "date"
            and not (options.columns.get(field.name) or field.name in options.values)
        ]
        stated = {simplified(header) for header in options.columns.values() if header}
        return stated <= set(map(simplified, sheet.headers)) and all(
            likely_columns(field, sheet.headers) for field in needed
        )

    fitting = list(filter(fits, sheets))
    named = [
        sheet for sheet in fitting if table and simplified(sheet.name) == simplified(table.name)
    ]
    if len(found := named or fitting) != 1:
        raise SheetChoiceError("The workbook has several sheets.", [each.name for each in sheets])
    return found[0].noting(f'Read the sheet "{found[0].name}", and no other.')
