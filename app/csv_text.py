"""CSV that a spreadsheet opens without running any of its text as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from app.formatting import plain

# Apostrophes that the text already starts with count too, so `unguard` can always drop one.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_chunks(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """Yield a header and the rows, a few thousand lines at a time."""
    lines = ([_cell(row.get(name)) for name in names] for row in rows)
    batch = [list(names)]
    while batch:
        chunk = io.StringIO()
        csv.writer(chunk, lineterminator="\n").writerows(batch)
        yield chunk.getvalue()
        batch = list(islice(lines, 5000))


def _cell(value: object) -> str:
    return plain(value) if isinstance(value, int | float) else guard(plain(value))
