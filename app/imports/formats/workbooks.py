"""Reading XLSX, XLS and ODS, and choosing among their sheets."""

import base64
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from app.imports import limits
from app.imports.headers import ROWS_SEARCHED, HeaderSearch
from app.imports.sheet import Sheet, SheetChoiceError, compacted
from packwise.base.errors import invalid

_PROGRAM = Path(__file__).with_name("workbook_process.py")


def read_workbook(
    path: Path, folder: Path, search: HeaderSearch, chosen: str | None, most_rows: int | None
) -> list[Sheet]:
    """Return the `chosen` sheet, or else every visible one that is not empty."""
    answer = _ask(
        path=str(path),
        copy=str(folder / "repacked"),
        sheet=chosen,
        rows=most_rows,
        columns=limits.COLUMNS,
        cells=limits.WORKBOOK_CELLS,
        memory=limits.WORKBOOK_MEMORY_BYTES,
    )
    if "too_large" in answer:
        raise limits.too_large(answer["too_large"])
    if "error" in answer:
        raise invalid(f"The workbook is damaged or locked: {answer['error']}.")
    if chosen and not answer["sheets"]:
        raise SheetChoiceError(f'The sheet "{chosen}" is missing or empty.', answer["names"])
    return [
        replace(_sheet(columns, search), name=name, siblings=answer["names"])
        for name, columns in answer["sheets"].items()
    ]


def _ask(**job: Any) -> dict[str, Any]:
    try:
        done = subprocess.run(
            [sys.executable, "-P", _PROGRAM],
            input=json.dumps(job).encode(),
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise limits.too_large("the workbook takes too long to open. Save it as CSV") from None
    if done.returncode > 0 and b"MemoryError" not in done.stderr:
        raise invalid(f"The workbook cannot be opened: {done.stderr.decode()[-200:].strip()}")
    if done.returncode:
        raise limits.too_large(
            f"the workbook claims more cells than fit in memory. The limits are "
            f"{limits.COLUMNS:,} columns and {limits.WORKBOOK_CELLS:,} cells"
        )
    return json.loads(done.stdout)


def _sheet(described: list[dict[str, Any]], search: HeaderSearch) -> Sheet:
    columns = [
        pa.DictionaryArray.from_arrays(
            np.frombuffer(base64.b64decode(column["indices"]), np.int32),
            pa.array(column["texts"], pa.string()),
        )
        for column in described
    ]
    top = list(zip(*(column[: 2 * ROWS_SEARCHED].to_pylist() for column in columns), strict=True))
    header = search.find(top)
    return Sheet(
        headers=list(top[header]) if header < len(top) else [""] * len(columns),
        columns=[compacted(column[header + 1 :]) for column in columns],
        rows=np.arange(header + 2, len(columns[0]) + 1, dtype=np.int32),
        header_row=header + 1,
        typed={at: set(column["typed"]) for at, column in enumerate(described)},
    )
