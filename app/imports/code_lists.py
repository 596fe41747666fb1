"""Reading an uploaded list of SKUs."""

import shutil
import tempfile
from pathlib import Path
from typing import BinaryIO

from app.catalog.tables import SKUS
from app.csv_text import unguard
from app.errors import invalid
from app.imports.files import read_sheet
from app.imports.mapping import likely_columns


def read_sku_codes(file: BinaryIO) -> list[str]:
    """Read the SKU column of a file. A file of a single column needs no header."""
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        path = Path(folder) / "list"
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        sheet = read_sheet(path)
    found = likely_columns(SKUS.by_name["sku"], sheet.headers)
    if len(found) == 1:
        cells = sheet.columns[found[0]].to_pylist()
    elif len(sheet.headers) == 1:
        cells = sheet.headers + sheet.columns[0].to_pylist()
    else:
        raise invalid('it has several columns, so exactly one must be headed "SKU"')
    if not (codes := [unguard(cell) for cell in cells if cell.strip()]):
        raise invalid("it lists no SKU")
    return codes
