"""Reading an uploaded list of SKUs."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from app.imports.files import read_sheet
from app.imports.headers import likely_columns
from app.imports.parsing import parse_sheet
from app.imports.sheet import compacted, filled
from packwise.base.errors import invalid
from packwise.retail.fields import TableDefinition
from packwise.retail.tables import SKUS

_LIST = TableDefinition("skus", "SKUs", "SKU", "A list of SKUs.", [SKUS.by_name["sku"]])


def read_sku_codes(file: BinaryIO) -> list[str]:
    """Read the SKU column of a file. A file of a single column needs no header."""
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        path = Path(folder) / "list"
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        sheet = read_sheet(path, SKUS)
    found = likely_columns(_LIST.fields[0], sheet.headers)
    named = [at for at, header in enumerate(sheet.headers) if header]
    if len(found or named) != 1:
        raise invalid('it has several columns, so exactly one must be headed "SKU"')
    (position,) = found or named
    column, rows = sheet.columns[position], sheet.rows
    if not found:
        column = pa.array([sheet.headers[position], *column.to_pylist()]).dictionary_encode()
        rows = np.insert(rows, 0, sheet.header_row)
    if not (listed := filled(column)).any():
        raise invalid("it lists no SKU")
    columns = [compacted(column.filter(listed))] * len(sheet.headers)
    codes = replace(sheet, columns=columns, rows=rows[listed])
    return parse_sheet(_LIST, codes, {"sku": position}, {})["sku"].tolist()
