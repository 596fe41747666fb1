"""Putting right what a data check found: on its pages, or in a workbook for the SKU import."""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

import numpy as np
import xlsxwriter
from sqlalchemy.orm import Session

from app.base.csv_text import guard
from app.catalog import rows
from app.database.paging import ALL
from app.runs.results import Results
from app.series.reading import read_figures
from app.series.versions import current_version
from app.web.forms import FormField, Typed
from packwise.base.columns import Row
from packwise.base.errors import Fault, InvalidInputError, NotFoundError
from packwise.base.formatting import plain
from packwise.retail.fields import TableDefinition
from packwise.retail.figures import Window
from packwise.retail.tables import SKUS

CORRECTABLE = (
    *("unit_cost", "price", "pack", "case_pack", "layer_units", "pallet_units", "unit_weight_kg"),
    *("unit_length_cm", "unit_width_cm", "unit_height_cm"),
    *("shelf_life_days", "markdown_days", "removal_days", "season_start_week", "season_end_week"),
)


def correction_fields(
    typed: Mapping[str, str], faults: Sequence[Fault] = (), table: TableDefinition = SKUS
) -> list[FormField]:
    errors = {fault.field: fault.cause for fault in faults}
    return [
        FormField(
            name=name,
            label=table.by_name[name].label,
            widget="number",
            values=[text],
            unit=table.by_name[name].unit,
            error=errors.get(name, ""),
        )
        for name, text in typed.items()
    ]


def as_shown(row: Row, names: Iterable[str]) -> Typed:
    return {name: [plain(row.get(name))] for name in names}


def stored_now(session: Session, key: Row, names: Iterable[str]) -> Typed:
    """Return some fields of a SKU or, if `key` has a date, the units of one of its sales."""
    if (sku := rows.find(session, SKUS, {"sku": key["sku"]})) is None:
        raise NotFoundError(f'There is no SKU "{key["sku"]}".')
    if "date" not in key:
        return as_shown(sku, names)
    window = Window(key["date"], key["date"] + timedelta(6 * (key["grain"] == "week")))
    found = read_figures("sales", current_version(session, "sales"), [key["sku"]], window)
    units = found[key["sku"]].evenly([key["store"]]) if key["sku"] in found else np.array(np.nan)
    if np.isnan(units).all():
        raise NotFoundError("That sale has been deleted since the check.")
    return as_shown({"units": round(float(np.nansum(units)), 6)}, names)


def parse_record(table: TableDefinition, typed: Mapping[str, str]) -> Row:
    record, faults = {}, []
    for name, text in typed.items():
        try:
            record[name] = table.by_name[name].parse(text)
        except ValueError as error:
            faults.append(Fault(f"{error}." if text else "This is required.", name))
    weeks = [record.get("season_start_week"), record.get("season_end_week")]
    if not faults and any(weeks) and not all(weeks):
        faults.append(Fault("Give both weeks, or neither.", "season_end_week"))
    if faults:
        raise InvalidInputError(faults)
    return record


def correction_workbook(results: Results) -> bytes:
    """Return today's values of each SKU in doubt or in season, with the doubtful cells marked.

    The import ignores the column of remarks, so a workbook that comes back unchanged changes
    nothing. In particular, it does not pin the seasons that were detected.
    """
    remarks, marked = defaultdict(list), defaultdict(set)
    for doubt in results.rows("doubts"):
        remarks[doubt["sku"]].append(doubt["detail"])
        marked[doubt["sku"]].update(doubt["fields"])
    for season in results.rows("seasons"):
        weeks = f"{season['season_start_week']} to {season['season_end_week']}"
        remarks[season["sku"]].append(f"Season in weeks {weeks}; for none, type 1 and 53.")
    catalogue = {row["sku"]: row for row in rows.stream(results.session, SKUS, ALL)}

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("Corrections")
        text, doubtful = (
            book.add_format({"num_format": "@"}),
            book.add_format({"bg_color": "#fdf4dc"}),
        )
        for columns, width in (("A:A", 14), ("B:B", 30), ("C:C", 60), ("D:R", 13)):
            sheet.set_column(columns, width)
        # The name is only there to read, so its header is none that the import knows.
        headers = ["SKU", "Known as", "To check", *CORRECTABLE]
        sheet.write_row(0, 0, headers, book.add_format({"bold": True, "text_wrap": True}))
        sheet.freeze_panes(1, 1)
        for number, code in enumerate(filter(catalogue.__contains__, remarks), 1):
            row = catalogue[code]
            # The leading space keeps XlsxWriter from taking a user's text for its own markup.
            for position, cell in enumerate((code, row["name"] or "", " ".join(remarks[code]))):
                sheet.write_string(
                    number, position, f" {cell}" if cell.startswith("<") else guard(cell), text
                )
            for position, name in enumerate(CORRECTABLE, 3):
                sheet.write(number, position, row[name], doubtful if name in marked[code] else None)
    return output.getvalue()
