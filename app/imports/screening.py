"""Leaving out a column that has the name of a late field, but holds something else.

An earlier release loaded its file without it, so this one must load the file too.
"""

import numpy as np

from app.base.actor import current_actor
from app.catalog import rows
from app.database import reading
from app.imports.columns import Texts, UnsettledError, read_column
from app.imports.headers import simplified, split_unit, unit_factor
from app.imports.mapping import ImportOptions, candidates
from app.imports.numbers import read_number
from app.imports.parsing import texts_of
from app.imports.pieces import Pieces
from packwise.retail import kinds
from packwise.retail.fields import Field, TableDefinition, is_something_else, quoted, trimmed
from packwise.retail.tables import TABLES
from packwise.retail.usual_names import VAGUE

_VAGUE = set(map(simplified, VAGUE))
# Under their own names these are surely meant, and a calendar must not be dropped.
_CALENDAR = ("delivery_days", "delivery_weeks")


def screened(
    table: TableDefinition, pieces: Pieces, options: ImportOptions
) -> tuple[ImportOptions, dict[str, str]]:
    """Return options that settle the late fields, and a note for each that they leave out."""
    sheet, columns, notes = pieces.outline, dict(options.columns), {}
    matched = candidates(table, sheet.headers, options)
    for name, found in matched.items():
        field = table.by_name[name]
        if not field.late or name in options.columns or not found:
            continue
        if name in _CALENDAR and name in map(sheet.title, found):
            continue
        keys = matched.get(table.keys[0], []) if field.refers_to == table.name else []
        in_file = {
            trimmed(text) for at in keys for text in sheet.columns[at].dictionary.to_pylist()
        }
        objections = {
            sheet.title(at): _objection(field, pieces, at, options, in_file) for at in found
        }
        fitting = [title for title, objection in objections.items() if not objection]
        if len(fitting) == 1:
            columns |= {name: fitting[0]} if len(found) > 1 else {}
            continue
        title = (fitting or list(objections))[0]
        why = objections[title] or f'"{fitting[1]}" could be it too'
        columns[name] = ""
        notes[name] = (
            f'"{title}" was not loaded as {name}: {why}. '
            f'If it is that field, choose it (--map "{name}={title}").'
        )
    return options.model_copy(update={"columns": columns}), notes


def _objection(
    field: Field, pieces: Pieces, position: int, options: ImportOptions, in_file: set[str]
) -> str:
    """`in_file` holds the codes that the file itself adds to those that the field may name."""
    column = texts_of(pieces.outline, position, options)
    texts = list(map(trimmed, column.texts.to_pylist()))
    try:
        problems = read_column(field, column).problems
    except UnsettledError as error:
        return str(error)
    problems = _doubts(field, column, texts, in_file) | problems
    cells = np.zeros(len(texts), int)
    for piece in pieces:
        cells += np.bincount(piece.columns[position].indices.to_numpy(), minlength=len(texts))
    cells *= np.array([_is_evidence(field, text) for text in texts], bool)
    if not is_something_else(field, cells[list(problems)].sum(), cells.sum()):
        return ""
    commonest = max(problems, key=lambda at: cells[at])
    return f"most of its values do not suit it, as {quoted(texts[commonest])} {problems[commonest]}"


def _is_evidence(field: Field, text: str) -> bool:
    """A rate of 0 looks the same as a code or an amount of 0."""
    if field.kind.display == "share" and not (number := read_number(text)).percent:
        return bool(text) and {*map(float, number.readings.values())} != {0}
    return bool(text)


def _doubts(field: Field, column: Texts, texts: list[str], in_file: set[str]) -> dict[int, str]:
    """Return what is doubtful about texts that the field would take."""
    name, unit = split_unit(column.header)
    if field.refers_to and (column.header != field.name or current_actor().departments):
        with reading() as session:
            known = rows.all_codes(session, field.refers_to) | in_file
        doubt = f"is not a known {TABLES[field.refers_to].item}"
        return {at: doubt for at, text in enumerate(texts) if text not in known}
    if simplified(name) not in _VAGUE or unit_factor(field, unit):
        return {}
    if field.kind is kinds.STOCK_ITEM:
        doubt = "is neither Goods nor Service"
        return {at: doubt for at, text in enumerate(texts) if kinds.is_goods(text) is None}
    doubt = "has no % sign, and may be a code or an amount"
    return {at: doubt for at, text in enumerate(texts) if "%" not in text}
