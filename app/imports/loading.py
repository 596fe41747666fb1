"""Loading a file or a list of rows. Pages, the API and the command line all come through here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd

from app.base.prefetch import ahead
from app.imports import limits
from app.imports.comparing import against_rules, merge_repeats, one_row_a_key
from app.imports.faults import Faults, FaultyFileError
from app.imports.files import read_pieces
from app.imports.mapping import ImportOptions, date_columns, map_columns
from app.imports.parsing import Parser
from app.imports.records import Batches
from app.imports.report import ImportReport, Source
from app.imports.screening import screened
from app.imports.storing import Observer, figures_of, store_figures, store_rows
from app.series.spooled_lines import SpooledLines
from packwise.base.columns import Row
from packwise.base.errors import Fault, invalid, some
from packwise.base.formatting import count, plain
from packwise.retail.fields import TableDefinition, typed_column
from packwise.retail.frames import numbered_records, records_of
from packwise.retail.lines import Lines
from packwise.retail.rules import has_rules

__all__ = ["Observer", "load_file", "load_records"]

_VALUES_SHOWN = 3


def load_file(
    table: TableDefinition, path: Path, options: ImportOptions, observer: Observer
) -> ImportReport:
    report = ImportReport(table=table.name, rows=0, dry_run=options.dry_run)
    try:
        return (_load_series if table.series else _load_rows)(
            table, path, options, report, observer
        )
    except MemoryError:
        raise limits.too_large("there is not enough memory for it. Split it") from None


def load_records(table: TableDefinition, records: list[Row], observer: Observer) -> ImportReport:
    """Store rows whose values are already parsed. The caller holds the table's turn."""
    report = ImportReport(table=table.name, rows=len(records))
    if not records:
        return report
    if not table.series:
        keyed = (table.optional_keys | record for record in records)
        merged = merge_repeats(table, enumerate(keyed, 1), {}, faults := Faults())
        if has_rules(table, chain.from_iterable(records)):
            _check_rules(table, merged, faults)
        if faults:
            raise FaultyFileError(faults)
        _note_repeats(len(records) - len(merged), report)
        return store_rows(table, [[record for _, record in merged]], report, observer)
    columns = {
        field.name: typed_column(field, [record.get(field.name) for record in records])
        for field in table.fields
    }
    lines = Lines()
    lines.add(pd.DataFrame(columns, index=np.arange(len(records)) + 1))
    return store_figures(table, figures_of(table, lines, None, report), report, observer)


def _load_rows(
    table: TableDefinition,
    path: Path,
    options: ImportOptions,
    report: ImportReport,
    observer: Observer,
) -> ImportReport:
    parser, left_out = _open(table, path, options, report)
    frame, faults = pd.concat(_frames(table, parser, report)), parser.faults
    if set(table.keys) <= set(frame):
        headers = {name: header for name, (header, _) in parser.sources.items()}
        frame, repeats = one_row_a_key(table, frame, headers, faults)
        _note_repeats(repeats, report)
        if has_rules(table, frame) and not faults.unsettled:
            _check_rules(table, numbered_records(table, frame), faults, headers, left_out)
            frame = frame[~frame.index.isin(faults.rows)]
    del parser
    _admit(faults, len(frame), options, report, observer)
    return store_rows(table, Batches(table, frame), report, observer)


def _load_series(
    table: TableDefinition,
    path: Path,
    options: ImportOptions,
    report: ImportReport,
    observer: Observer,
) -> ImportReport:
    parser, _ = _open(table, path, options, report)
    faults, lines = parser.faults, SpooledLines(parser.timed)
    for frame in _frames(table, parser, report):
        if not faults.unsettled:
            lines.add(frame)
    del parser
    _admit(faults, lines.count, options, report, observer)
    return store_figures(table, figures_of(table, lines, options.grain, report), report, observer)


def _open(
    table: TableDefinition, path: Path, options: ImportOptions, report: ImportReport
) -> tuple[Parser, dict[str, str]]:
    """Read the file, and tell the report how. Also return why any late field is left out."""
    pieces = read_pieces(path, table, options)
    sheet = pieces.outline
    options, left_out = screened(table, pieces, options)
    mapping = map_columns(table, sheet.headers, options)
    report.rows, report.facts = pieces.rows + len(sheet.misfits), sheet.facts
    if not report.rows:
        raise invalid("The file has a header but no rows.")
    parser = Parser(table, pieces, mapping, options)
    report.notes = [*sheet.notes, *parser.notes, *left_out.values()]
    used = {*mapping.values(), *date_columns(table, sheet.headers, mapping, options)}
    unused = [
        header or sheet.title(at)
        for at, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True))
        if at not in used and (header or any(text.as_py().strip() for text in column.dictionary))
    ]
    if unused:
        report.notes.append(f"Columns not loaded: {some(unused, 20)}.")
    return parser, left_out


def _check_rules(
    table: TableDefinition,
    numbered: Sequence[tuple[int, Row]],
    faults: Faults,
    headers: Mapping[str, str] = {},
    left_out: Mapping[str, str] = {},
) -> None:
    """A refusal shows no notes, so a fault that names a field that was left out says why it was."""
    by_field = defaultdict(list)
    for fault in against_rules(table, sorted(numbered, key=itemgetter(0))):
        name = str(fault.field)
        why = [note.rstrip(".") for field, note in left_out.items() if field in fault.cause]
        cause = ". ".join([fault.cause, *why])
        by_field[name].append(Fault(cause, headers.get(name, name), fault.row))
    for found in by_field.values():
        faults.add_each("does not go with the other values", found)


def _frames(table: TableDefinition, parser: Parser, report: ImportReport) -> Iterator[pd.DataFrame]:
    """Pass the parser's frames on, and show the first one's first values in the report."""
    for frame in ahead(parser.frames()):
        if not report.sources:
            first = records_of(table, frame.iloc[:_VALUES_SHOWN])
            report.sources = [
                Source(
                    field=name, column=header, format=how, values=[plain(r[name]) for r in first]
                )
                for name, (header, how) in parser.sources.items()
            ]
        yield frame


def _admit(
    faults: Faults, good_rows: int, options: ImportOptions, report: ImportReport, observer: Observer
) -> None:
    """Refuse the file, unless it has no faults or they may be left out."""
    observer.checked(faults)
    if faults and (faults.unsettled or not options.skip_faulty or not good_rows):
        raise FaultyFileError(faults)
    if not good_rows:
        raise invalid("The file has dates as columns, but no figure under them.")
    report.leave_out(faults)


def _note_repeats(repeats: int, report: ImportReport) -> None:
    if repeats:
        report.notes.append(f"{count(repeats, 'repeated row')} agreed with an earlier one.")
