"""Making files in each format, and reading them without a database."""

import io
import tempfile
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from app.imports.faults import FaultyFileError
from app.imports.files import read_sheet
from app.imports.mapping import ImportOptions, map_columns
from app.imports.parsing import Parser
from app.imports.pieces import Pieces
from packwise.base.errors import InvalidInputError
from packwise.retail.tables import TABLES


def sheet_of(table, content, sample=False, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(path, TABLES[table], ImportOptions(**options), sample=sample)


def read(table, content, **options):
    """Return each field's values, with dates as ISO text and None for empty cells."""
    sheet, chosen = sheet_of(table, content, **options), ImportOptions(**options)
    mapping = map_columns(TABLES[table], sheet.headers, chosen)
    parser = Parser(TABLES[table], Pieces([sheet]), mapping, chosen)
    (frame,) = parser.frames()
    if parser.faults:
        raise FaultyFileError(parser.faults)
    for name, column in frame.items():
        if column.cat.categories.dtype.kind == "M":
            frame[name] = column.dt.strftime("%Y-%m-%d")
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


def refused(table, content, **options):
    with pytest.raises(InvalidInputError) as refusal:
        read(table, content, **options)
    return str(refusal.value)


def workbook(*rows, **sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yy", "in_memory": True}) as book:
        for name, lines in (sheets or {"Sheet1": rows}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(lines):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(book, old, new):
    """Return an XLSX file with some of its first sheet's XML replaced."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    members["xl/worksheets/sheet1.xml"] = members["xl/worksheets/sheet1.xml"].replace(old, new)
    return zipped(members)


def ods(rows, attributes=""):
    def cell(value):
        if isinstance(value, str):
            inside = f'office:value-type="string"><text:p>{value}</text:p>'
        elif isinstance(value, int | float):
            inside = f'office:value-type="float" office:value="{value}">'
        else:
            inside = f'office:value-type="date" office:date-value="{value}">'
        return f"<table:table-cell {attributes} {inside}</table:table-cell>"

    lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
        f"{lines}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})
