"""Turning a sheet's text into typed rows, and the list of what is wrong with it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from app.imports.columns import Reading, Texts, UnsettledError, read_column
from app.imports.faults import Faults, FaultyFileError
from app.imports.mapping import ImportOptions, date_columns
from app.imports.pieces import Pieces
from app.imports.sheet import Sheet
from app.imports.unpivoting import unpivot
from packwise.base.errors import Fault
from packwise.base.formatting import count
from packwise.retail.fields import TableDefinition, quoted, trimmed, typed_column


class Parser:
    """Reads each mapped column's different texts once, and then lays them out over the rows.

    `faults` gathers all that is wrong, and is complete once `frames` has run to its end.
    `sources` gives each field's header and the format that it was read in. `timed` says
    whether any date came with a time of day.
    """

    def __init__(
        self,
        table: TableDefinition,
        pieces: Pieces,
        mapping: dict[str, int],
        options: ImportOptions,
    ) -> None:
        self.faults, self.sources, self.notes = Faults(), dict[str, tuple[str, str]](), list[str]()
        self.timed = False
        _add_misfits(self.faults, pieces.outline)
        self._across = date_columns(table, pieces.outline.headers, mapping, options)
        if self._across:
            pieces, mapping = unpivot(pieces, mapping, self._across, table.figure)
        self._table, self._pieces, self._mapping = table, pieces, mapping
        # By field: a value for each different text, and the column of texts if it has one.
        self._typed: dict[str, tuple[pd.Categorical, int | None]] = {}
        self._problems: dict[str, dict[int, str]] = {}
        for name, position in mapping.items():
            self._read_column(name, position, options)
        for name, text in options.values.items():
            self._read_value(name, text, options)
        for name in table.optional_keys.keys() - {*mapping, *options.values}:
            self._read_value(name, "", options)
            meaning = table.by_name[name].default
            self.notes.append(f"No column holds the {name}, so every row is for {meaning}.")

    def frames(self) -> Iterator[pd.DataFrame]:
        """Yield each piece's rows that have no fault: a column per field, indexed by row number."""
        found: defaultdict[str, list[np.ndarray]] = defaultdict(list)
        for sheet in self._pieces:
            indices = [column.indices.to_numpy() for column in sheet.columns]
            same = np.zeros(len(sheet.rows), np.int32)
            columns = {
                name: values.take(same if position is None else indices[position])
                for name, (values, position) in self._typed.items()
            }
            frame = pd.DataFrame(columns, index=sheet.rows, copy=False)
            for name, problems in self._problems.items():
                texts = indices[self._mapping[name]]
                dates = indices[self._mapping["date"]] if self._across else same
                cells = np.flatnonzero(np.isin(texts, list(problems), kind="table"))
                found[name].append(np.stack([sheet.rows[cells], texts[cells], dates[cells]]))
                frame = frame[~np.isin(frame.index, sheet.rows[cells])]
            yield frame
        for name, faulty in found.items():
            self._add_faults(name, np.hstack(faulty))

    def _read_column(self, name: str, position: int, options: ImportOptions) -> None:
        sheet, in_header = self._pieces.outline, bool(self._across) and name == "date"
        texts, header = texts_of(sheet, position, options), self._header(position)
        try:
            reading = read_column(self._table.by_name[name], texts)
        except UnsettledError as error:
            row = sheet.header_row if in_header else self._first_row(position, error.index)
            self.faults.unsettled.append(Fault(str(error), header, row))
            return
        if in_header:
            self.faults.unsettled += _faults_of_texts(reading, texts, None, sheet.header_row)
        elif reading.problems:
            self._problems[name] = reading.problems
        self._keep(name, reading, position)
        self.sources[name] = (header, reading.how)
        self.notes += filter(None, [reading.note])

    def _read_value(self, name: str, text: str, options: ImportOptions) -> None:
        texts = Texts(pa.array([text.encode(errors="replace").decode()]), "", options, (), True)
        try:
            reading = read_column(self._table.by_name[name], texts)
        except UnsettledError as error:
            self.faults.unsettled.append(Fault(str(error), name))
            return
        self.faults.unsettled += _faults_of_texts(reading, texts, name, None)
        self._keep(name, reading, None)

    def _keep(self, name: str, reading: Reading, position: int | None) -> None:
        fields, self.timed = self._table.by_name, self.timed or reading.timed
        self._typed[name] = typed_column(fields[name], reading.values), position
        if reading.weeks and self._table.series and "grain" not in self._mapping:
            grains = ["week" if week else None for week in reading.weeks]
            self._typed["grain"] = typed_column(fields["grain"], grains), position

    def _header(self, position: int) -> str:
        return self._pieces.outline.headers[position] or self._pieces.outline.title(position)

    def _first_row(self, position: int, text: int) -> int:
        rows = (
            each.rows[each.columns[position].indices.to_numpy() == text] for each in self._pieces
        )
        return next(int(found[0]) for found in rows if len(found))

    def _add_faults(self, name: str, cells: np.ndarray) -> None:
        """`cells` has three rows: each cell's row number, its text, and the date above it."""
        columns, problems = self._pieces.outline.columns, self._problems[name]
        header, texts = self._header(self._mapping[name]), columns[self._mapping[name]].dictionary
        under_dates = self._across and name == self._table.figure
        dates = columns[self._mapping["date"]].dictionary if under_dates else None

        def fault(own: np.ndarray, at: int) -> Fault:
            row, text, above = own[:, at].tolist()
            title = header if dates is None else dates[above].as_py()
            return Fault(_cause(texts[text].as_py(), problems[text]), title, row)

        kinds = {problem: at for at, problem in enumerate(dict.fromkeys(problems.values()))}
        of_text = np.zeros(len(texts), np.int32)
        of_text[list(problems)] = [kinds[problem] for problem in problems.values()]
        of_cell = of_text[cells[1]]
        for problem, kind in kinds.items():
            own = cells[:, of_cell == kind]
            self.faults.add(header, problem, own[0], partial(fault, own))


def texts_of(sheet: Sheet, position: int, options: ImportOptions) -> Texts:
    header, typed = sheet.headers[position] or sheet.title(position), sheet.typed.get(position, ())
    return Texts(sheet.columns[position].dictionary, header, options, typed, sheet.comma_separated)


def parse_sheet(
    table: TableDefinition, sheet: Sheet, mapping: dict[str, int], fixed: dict[str, str]
) -> pd.DataFrame:
    """Return a column per field, indexed by row number. One bad cell refuses the whole sheet."""
    parser = Parser(table, Pieces([sheet]), mapping, ImportOptions(values=fixed))
    (frame,) = parser.frames()
    if parser.faults:
        raise FaultyFileError(parser.faults)
    return frame


def _cause(text: str, problem: str) -> str:
    return f"{quoted(trimmed(text))} {problem}" if trimmed(text) else problem


def _faults_of_texts(
    reading: Reading, texts: Texts, name: str | None, row: int | None
) -> list[Fault]:
    return [
        Fault(_cause(texts.texts[index].as_py(), problem), name, row)
        for index, problem in reading.problems.items()
    ]


def _add_misfits(faults: Faults, sheet: Sheet) -> None:
    expected = len(sheet.headers)
    faults.add_each(
        "has too many or too few cells",
        [
            Fault(f"has {count(len(cells), 'cell')} where the header has {expected}", row=row)
            for row, cells in sorted(sheet.misfits.items())
        ],
    )
