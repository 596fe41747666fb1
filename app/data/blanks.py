"""A blank file for each table, for the user to fill in."""

import io
from typing import Literal

import xlsxwriter
from fastapi import Response

from app.base.csv_text import csv_chunks
from app.web.downloads import attachment
from packwise.retail.fields import Field, TableDefinition

Format = Literal["csv", "xlsx"]

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# Text cells keep a code's leading zeros and all of its digits.
_CELL_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "share": "0.0%"}
_ONLY_IN_EXPORTS = ("tickets", "squared_units")


def blank(table: TableDefinition, format: Format) -> bytes:
    fields = [field for field in table.fields if field.name not in _ONLY_IN_EXPORTS]
    if format == "csv":
        return "".join(csv_chunks([field.name for field in fields], [])).encode()
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet(table.label)
        sheet.freeze_panes(1, 0)
        for position, field in enumerate(fields):
            cells = book.add_format(
                {"num_format": _CELL_FORMATS.get(field.kind.display, "General")}
            )
            heading = book.add_format({"bold": field.mandatory, "bottom": 1, "bg_color": "#e4f1f0"})
            sheet.set_column(position, position, max(len(field.name) + 3, 12), cells)
            sheet.write_string(0, position, field.name, heading)
            sheet.write_comment(0, position, _explanation(field), {"x_scale": 2})
    return file.getvalue()


def blank_download(table: TableDefinition, format: Format) -> Response:
    headers = attachment(f"{table.name}-template.{format}")
    return Response(blank(table, format), headers=headers, media_type=_MEDIA_TYPES[format])


def _explanation(field: Field) -> str:
    unit = f" ({field.unit.replace('¤', 'money')})" if field.unit else ""
    need = "Needed." if field.mandatory else f"If empty: {field.default}." * bool(field.default)
    choices = f"One of: {', '.join(field.kind.words)}. " if field.kind.words else ""
    return f"{field.label}{unit}. {field.help} {choices}{need}".strip()
