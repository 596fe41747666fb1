"""A run as an XLSX workbook. Text is always written as text, so none of it runs as a formula."""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import xlsxwriter

from app.runs.record import settings_in_words
from app.runs.results import Results
from packwise.base.columns import Column, Row
from packwise.base.formatting import currency_sign, moment
from packwise.studies.registry import find_study

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_SHEET_ROWS = 1_048_575


def build_workbook(results: Results) -> bytes:
    """Return a summary sheet and one per table. Tables that are too long are left to the CSV."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        sizes = {table.name: results.count(table.name) for table in results.tables.values()}
        tables = [
            table
            for table in results.tables.values()
            if sizes[table.name] <= (table.most_in_a_workbook if table.in_blocks else _SHEET_ROWS)
        ]
        left_out = [table.label for table in results.tables.values() if table not in tables]
        _write_summary(book, results, left_out)
        for table in tables:
            sheet = book.add_worksheet(table.label[:28])
            _write_table(book, sheet, table.columns, results.rows(table.name), results.currency)
    return output.getvalue()


def _write_summary(book: Any, results: Results, left_out: Sequence[str]) -> None:
    run = results.run
    sheet, bold = book.add_worksheet("Summary"), book.add_format({"bold": True})
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 100)
    sheet.write_string(0, 0, results.headline, book.add_format({"bold": True, "font_size": 13}))
    lines = [
        ("Run", f"{run.id}: {find_study(run.subject).title}, {run.name}"),
        ("Started", moment(run.created_at)),
        *(("Warning", warning) for warning in results.warnings),
        *((label, "Too long for a workbook: download it as CSV.") for label in left_out),
        *settings_in_words(results),
    ]
    for row, (label, text) in enumerate(lines, 2):
        sheet.write_string(row, 0, label, bold)
        sheet.write_string(row, 1, text)


def _write_table(
    book: Any, sheet: Any, columns: Sequence[Column], rows: Iterable[Row], currency: str
) -> None:
    number_formats = {
        "integer": "#,##0",
        "number": "#,##0.00",
        "money": f'"{currency_sign(currency)}"#,##0.00',
        "share": "0.0%",
        "date": "yyyy-mm-dd",
    }
    heading = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
    styles = [book.add_format({"num_format": number_formats.get(c.kind, "@")}) for c in columns]
    for position, column in enumerate(columns):
        wide = column.name in ("name", "supplier", "reason") or column.kind == "list"
        sheet.set_column(position, position, 36 if wide else 15)
        sheet.write_string(0, position, column.label, heading)
    number = 0
    for number, row in enumerate(rows, 1):
        for position, (column, style) in enumerate(zip(columns, styles, strict=True)):
            if (value := row[column.name]) is None:
                continue
            if column.kind == "integer" and value % 1:
                sheet.write_number(number, position, value)
            elif column.numeric:
                sheet.write_number(number, position, value, style)
            elif column.kind == "date":
                sheet.write_datetime(number, position, date.fromisoformat(value), style)
            else:
                _write_text(sheet, number, position, column.display(value, currency), style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, number, len(columns) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes text between these two tags for its own markup, and would not escape it.
    looks_like_markup = text.startswith("<r>") and text.endswith("</r>")
    sheet.write_string(row, column, f"{text} " if looks_like_markup else text, style)
