"""Turning a sheet's text into typed rows, and the list of what is wrong with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from app.catalog.definition import Field, TableDefinition, quoted, trimmed
from app.errors import Fault
from app.formatting import count
from app.imports.columns import Reading, Texts, UnsettledError, read_column
from app.imports.faults import Faults, FaultyFileError
from app.imports.mapping import ImportOptions, date_columns
from app.imports.sheet import Sheet, compacted, filled

_ACROSS = "Dates across the top"


@dataclass
class Parsed:
    """The rows without a fault, a column per field, indexed by row number.

    `sources` gives each field's header and the format that it was read in.
    """

    frame: pd.DataFrame
    faults: Faults = field(default_factory=Faults)
    sources: dict[str, tuple[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def parse_sheet(
    table: TableDefinition, sheet: Sheet, mapping: dict[str, int], fixed: dict[str, str]
) -> pd.DataFrame:
    """Return a column per field, indexed by row number. One bad cell refuses the whole sheet."""
    parsed = parse_rows(table, sheet, mapping, ImportOptions(values=fixed))
    if parsed.faults:
        raise FaultyFileError(parsed.faults)
    return parsed.frame


def parse_rows(
    table: TableDefinition, sheet: Sheet, mapping: dict[str, int], options: ImportOptions
) -> Parsed:
    """Read every mapped column, and gather all faults instead of stopping at the first."""
    parsed, columns = Parsed(pd.DataFrame()), dict[str, Any]()
    _add_misfits(parsed.faults, sheet)
    if across := date_columns(table, sheet.headers, mapping, options):
        sheet, mapping = _unpivoted(sheet, mapping, across)
    for name, position in mapping.items():
        column, header = sheet.columns[position], sheet.headers[position] or sheet.title(position)
        texts = Texts(
            column.dictionary, header, options, sheet.typed.get(position, ()), sheet.comma_separated
        )
        indices = column.indices.to_numpy()
        try:
            reading = read_column(table.by_name[name], texts)
        except UnsettledError as error:
            row = int(sheet.rows[(indices == error.index).argmax()])
            row = sheet.header_row if across and name == "date" else row
            parsed.faults.unsettled.append(Fault(str(error), header, row))
            continue
        if across and name == "date":
            parsed.faults.unsettled += _faults_of_texts(reading, texts, None, sheet.header_row)
        else:
            titles = sheet.columns[mapping["date"]] if across and name == "units" else None
            _add_faults(parsed.faults, reading, sheet, position, titles)
        columns |= _typed(table, name, reading, indices, mapping)
        parsed.sources[name] = (header, reading.how)
        parsed.notes += filter(None, [reading.note])
    for name, text in options.values.items():
        texts = Texts(pa.array([text.encode(errors="replace").decode()]), "", options, (), True)
        try:
            reading = read_column(table.by_name[name], texts)
        except UnsettledError as error:
            parsed.faults.unsettled.append(Fault(str(error), name))
            continue
        parsed.faults.unsettled += _faults_of_texts(reading, texts, name, None)
        columns |= _typed(table, name, reading, np.zeros(len(sheet.rows), np.int8), mapping)
    parsed.frame = pd.DataFrame(columns, index=sheet.rows, copy=False)
    if len(faulty := parsed.faults.rows):
        parsed.frame = parsed.frame[~np.isin(sheet.rows, faulty)]
    return parsed


def typed_column(field: Field, values: Any, indices: np.ndarray) -> Any:
    """Return `values[indices]` compactly: numbers as floats, dates as such, the rest as codes."""
    if field.kind.python_type in (int, float):
        return np.asarray(values, dtype=float)[indices]
    if field.kind.python_type is date:
        return np.asarray(values, dtype="datetime64[s]")[indices]
    if field.kind.python_type is bool:
        return pd.Categorical(values).take(indices)
    encoded = pa.array(values, pa.string()).dictionary_encode()
    codes = encoded.indices.fill_null(-1).to_numpy()[indices]
    return pd.Categorical.from_codes(
        codes, pd.Index(encoded.dictionary.to_pandas()), validate=False
    )


def _typed(
    table: TableDefinition,
    name: str,
    reading: Reading,
    indices: np.ndarray,
    mapped: Mapping[str, int],
) -> dict[str, Any]:
    columns = {name: typed_column(table.by_name[name], reading.values, indices)}
    if reading.weeks and table.series and "grain" not in mapped:
        grains = ["week" if week else None for week in reading.weeks]
        columns["grain"] = typed_column(table.by_name["grain"], grains, indices)
    return columns


def _cause(text: str, problem: str) -> str:
    return f"{quoted(trimmed(text))} {problem}" if trimmed(text) else problem


def _faults_of_texts(
    reading: Reading, texts: Texts, name: str | None, row: int | None
) -> list[Fault]:
    return [
        Fault(_cause(texts.texts[index].as_py(), problem), name, row)
        for index, problem in reading.problems.items()
    ]


def _add_faults(
    faults: Faults, reading: Reading, sheet: Sheet, position: int, titles: pa.DictionaryArray | None
) -> None:
    """`titles` holds each cell's own header, where the column was gathered from many."""
    if not reading.problems:
        return
    column, header = sheet.columns[position], sheet.headers[position] or sheet.title(position)
    problems = {problem: at for at, problem in enumerate(dict.fromkeys(reading.problems.values()))}
    of_text = np.full(len(column.dictionary), -1, np.int16)
    of_text[list(reading.problems)] = [problems[each] for each in reading.problems.values()]
    of_cell = of_text[column.indices.to_numpy()]

    def add(problem: str, cells: np.ndarray) -> None:
        texts, rows = column.take(cells), sheet.rows[cells]
        names = None if titles is None else titles.take(cells)

        def fault(at: int) -> Fault:
            name = header if names is None else names[at].as_py()
            return Fault(_cause(texts[at].as_py(), problem), name, int(rows[at]))

        faults.add(header, problem, rows, fault)

    for problem, number in problems.items():
        add(problem, np.flatnonzero(of_cell == number))


def _add_misfits(faults: Faults, sheet: Sheet) -> None:
    expected = len(sheet.headers)
    faults.add_each(
        "has too many or too few cells",
        [
            Fault(f"has {count(len(cells), 'cell')} where the header has {expected}", row=row)
            for row, cells in sorted(sheet.misfits.items())
        ],
    )


def _unpivoted(
    sheet: Sheet, mapping: dict[str, int], across: list[int]
) -> tuple[Sheet, dict[str, int]]:
    """Make a line of each filled cell under a date. An empty cell is no figure."""
    cells = pa.chunked_array([sheet.columns[at] for at in across]).combine_chunks()
    line, which = np.nonzero(filled(cells).reshape(len(across), -1).T)
    titles = pa.array([sheet.headers[at] for at in across])
    columns = [sheet.columns[at].take(line) for at in mapping.values()]
    columns.append(pa.DictionaryArray.from_arrays(which.astype(np.int32), titles))
    columns.append(cells.take(which * len(sheet.rows) + line))
    typed = [sheet.typed.get(at, ()) for at in mapping.values()]
    typed += [(), {text for at in across for text in sheet.typed.get(at, ())}]
    lines = replace(
        sheet,
        headers=[*(sheet.headers[at] for at in mapping.values()), _ACROSS, "Under each date"],
        # The dates keep all their texts: one with no figure may still show the order.
        columns=[*map(compacted, columns[:-2]), columns[-2], compacted(columns[-1])],
        rows=sheet.rows[line],
        typed=dict(enumerate(typed)),
    )
    return lines, {name: at for at, name in enumerate([*mapping, "date", "units"])}
