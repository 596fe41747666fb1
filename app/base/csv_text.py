"""CSV that a spreadsheet opens without running any of its text as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from packwise.base.formatting import plain

_TOTAL = (
    r"((grand|sub|overall)[ -]?)?(totals?|totais|totales|totaux|sum|soma|suma|somme|summe"
    r"|gesamt(summe|ergebnis)?)( (geral|general|général|result))?( ?\(.*\))? ?:?"
)
_TOTAL_LABEL = re.compile(rf"[* ]*{_TOTAL}[* ]*", re.IGNORECASE)
# Apostrophes that the text already starts with count too, so `unguard` can always drop one.
_GUARDED = re.compile(rf"'*[=+\-@\t\r]|'+{_TOTAL_LABEL.pattern}$", re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def is_total_label(text: str) -> bool:
    return bool(_TOTAL_LABEL.fullmatch(text))


def guard(text: str) -> str:
    return f"'{text}" if _GUARDED.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the ="00123" by which other programs keep a code's zeros."""
    if found := _TEXT_FORMULA.fullmatch(text):
        return found[1]
    return text[1:] if text.startswith("'") and _GUARDED.match(text) else text


def csv_chunks(
    names: Sequence[str], rows: Iterable[Mapping[str, Any]], keyed: bool = False
) -> Iterator[str]:
    """Yield a header and the rows, a few thousand lines at a time.

    `keyed` rows start with a code. The code "Total" is then guarded too, or an import would take
    its row for a totals row.
    """
    lines: Iterator[list[Any]] = ([_cell(row.get(name)) for name in names] for row in rows)
    if keyed:
        lines = (["'" * is_total_label(code) + code, *rest] for code, *rest in lines)
    batch = [list(names)]
    while batch:
        chunk = io.StringIO()
        csv.writer(chunk, lineterminator="\n").writerows(batch)
        yield chunk.getvalue()
        batch = list(islice(lines, 5000))


def _cell(value: object) -> object:
    # Most cells of a long table are numbers, which the writer spells as `plain` would.
    if type(value) is float and -1e16 < value < 1e16:
        return int(value) if value.is_integer() else value
    if value is None or type(value) is int:
        return value
    return plain(value) if isinstance(value, int | float) else guard(plain(value))
