"""Turning a sheet's text into typed rows, or into the list of what is wrong with it."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from app.catalog.definition import Field, TableDefinition
from app.csv_text import unguard
from app.errors import Fault, InvalidInputError, invalid
from app.imports.files import Sheet

_MOST_FAULTS = 200


def parse_sheet(
    table: TableDefinition, sheet: Sheet, mapping: dict[str, int], fixed: dict[str, str]
) -> pd.DataFrame:
    """Return a column per field, indexed by row number. One bad cell refuses the whole sheet."""
    parsed, faults, total = {}, [], 0
    for name, position in mapping.items():
        field, column = table.by_name[name], sheet.columns[position]
        values, causes = _parse_each(field, column.dictionary.to_pylist())
        indices = column.indices.to_numpy()
        bad = np.flatnonzero(np.isin(indices, list(causes)))
        total += len(bad)
        faults += [
            Fault(causes[indices[at]], sheet.headers[position], int(sheet.rows[at]))
            for at in bad[:_MOST_FAULTS]
        ]
        parsed[name] = typed_column(field, values, indices)
    if faults:
        raise InvalidInputError(sorted(faults, key=lambda f: f.row or 0)[:_MOST_FAULTS], total)
    for name, text in fixed.items():
        values, causes = _parse_each(table.by_name[name], [text])
        if causes:
            raise invalid(causes[0], name)
        parsed[name] = typed_column(table.by_name[name], values, np.zeros(len(sheet.rows), int))
    return pd.DataFrame(parsed, index=sheet.rows, copy=False)


def typed_column(field: Field, values: list[Any], indices: np.ndarray) -> Any:
    """Return `values[indices]` compactly: numbers as floats, dates as such, the rest as codes."""
    if field.kind.python_type in (int, float):
        return np.array(values, dtype=float)[indices]
    if field.kind.python_type is date:
        return np.array(values, dtype="datetime64[s]")[indices]
    return pd.Categorical(values).take(indices).remove_unused_categories()


def _parse_each(field: Field, texts: list[str]) -> tuple[list[Any], dict[int, str]]:
    values, causes = [], {}
    for index, text in enumerate(texts):
        try:
            values.append(field.parse(unguard(text)))
        except ValueError as error:
            values.append(None)
            causes[index] = str(error)
    return values, causes
