"""Checking a caller's DataFrame, cell by cell, as the importer checks a file."""

import re
from collections.abc import Iterator
from datetime import datetime
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from packwise.base.errors import Fault, InvalidInputError, invalid, some, suggestion
from packwise.base.formatting import plain
from packwise.retail.fields import (
    Field,
    TableDefinition,
    conflicts,
    is_something_else,
    trimmed,
    typed_column,
)
from packwise.retail.frames import numbered_records
from packwise.retail.rules import broken_rules, has_rules

_FAULTS_KEPT = 200
_TIME_OF_DAY = re.compile(r"[T ](?!00:00|23:59)\d\d:\d\d")


def with_fields_as_columns(table: TableDefinition, frame: pd.DataFrame) -> pd.DataFrame:
    """A field may be in the index, as after `set_index` or `groupby`."""
    if not isinstance(frame, pd.DataFrame):
        raise invalid(f"must be a DataFrame, not {type(frame).__name__}", table.name)
    levels = [name for name in frame.index.names if name in table.by_name and name not in frame]
    return frame.reset_index(levels) if levels else frame


def unread_columns(table: TableDefinition, frame: pd.DataFrame) -> Iterator[str]:
    unread, absent = (
        [str(name) for name in names if name not in others]
        for names, others in ((frame.columns, table.by_name), (table.by_name, frame.columns))
    )
    near = ((name, get_close_matches(name, absent, 1, 0.75)) for name in unread)
    if named := [f'{name} (did you mean "{like[0]}"?)' if like else name for name, like in near]:
        yield f"{table.label}: Columns not loaded: {some(named, 20)}."


def parse_frame(table: TableDefinition, frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Return a column of categories for each field given, indexed by row from 1."""
    frame = frame.assign(**{k: v for k, v in table.optional_keys.items() if k not in frame})
    headers = [str(name) for name in frame.columns]
    faults = [Fault("is there twice", name) for name in table.by_name if headers.count(name) > 1]
    faults += [
        Fault(
            f"is a required column. {suggestion(each.name, headers) if headers else ''}".strip(),
            each.name,
        )
        for each in table.fields
        if each.mandatory and each.name not in headers
    ]
    if faults:
        raise refusal(table, faults)
    columns, total = {}, 0
    for field in (each for each in table.fields if each.name in headers):
        codes, texts = _texts(frame[field.name])
        values, causes = zip(*(_parsed(field, text) for text in texts), strict=True)
        faulty = np.flatnonzero(np.array(causes, bool)[codes])
        filled = np.array([bool(trimmed(text)) for text in texts])[codes].sum()
        if is_something_else(field, len(faulty), filled):
            notes.append(
                f'{table.label}: "{field.name}" was not loaded, because most of its values do not '
                f"suit that field: {causes[codes[faulty[0]]]}."
            )
            continue
        faults += [
            Fault(causes[codes[at]], field.name, at + 1) for at in faulty[:_FAULTS_KEPT].tolist()
        ]
        columns[field.name], total = typed_column(field, values).take(codes), total + len(faulty)
    if faults:
        raise refusal(table, sorted(faults, key=lambda fault: fault.row or 0), total)
    return pd.DataFrame(columns, index=np.arange(len(frame)) + 1)


def has_times(dates: pd.Series) -> bool:
    """Midnight, or the last minute of the day, is only how some systems write a date."""
    return any(map(_TIME_OF_DAY.search, _texts(dates)[1]))


def one_row_a_key(table: TableDefinition, frame: pd.DataFrame) -> pd.DataFrame:
    """Drop rows that repeat another. Refuse those that contradict another, or themselves."""
    frame = frame.drop_duplicates()
    unsure = frame[frame.duplicated(table.keys, keep=False)]
    faults = [
        fault
        for _, group in unsure.groupby(table.keys)
        for fault in conflicts(table, numbered_records(table, group), {})
    ]
    if not faults and has_rules(table, frame):
        faults = broken_rules(table, numbered_records(table, frame))
    if faults:
        raise refusal(table, faults)
    return frame


def refusal(table: TableDefinition, faults: list[Fault], total: int = 0) -> InvalidInputError:
    error = InvalidInputError(faults, total)
    error.args = (f'The table "{table.name}" is refused. Its rows count from 1.\n{error}',)
    return error


def _texts(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return each different value as a file would hold it, and which of them each cell has."""
    if pd.api.types.is_datetime64_any_dtype(column):
        column = column.dt.tz_localize(None).dt.floor("min")
    try:
        codes, different = pd.factorize(column)
    except TypeError:  # Lists, such as the allowed packs, cannot be hashed.
        codes, different = pd.factorize(column.map(_text, na_action="ignore"))
    # A missing cell has the code -1, and so the last text.
    return codes, [*map(_text, different), ""]


def _text(value: Any) -> str:
    if isinstance(value, np.floating):
        return plain(float(str(value)))  # A 32-bit 0.1 stays 0.1.
    if isinstance(value, datetime):
        return value.isoformat()
    return plain(value.tolist() if isinstance(value, np.generic | np.ndarray) else value)


def _parsed(field: Field, text: str) -> tuple[Any, str]:
    try:
        return field.parse(text), ""
    except ValueError as error:
        return None, str(error)
