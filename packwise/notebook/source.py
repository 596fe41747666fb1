"""A caller's DataFrames as a study reads them."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from packwise.base.errors import InvalidInputError, some
from packwise.base.formatting import count
from packwise.notebook.parsing import (
    has_times,
    one_row_a_key,
    parse_frame,
    refusal,
    unread_columns,
    with_fields_as_columns,
)
from packwise.retail.days import day_number, quarter_of
from packwise.retail.fields import TableDefinition
from packwise.retail.figures import NUMBERS, Figures, Unpacked, Window
from packwise.retail.frames import records_of, table_frame
from packwise.retail.grain import likely_grain, likely_grain_of_shares
from packwise.retail.lines import Lines
from packwise.retail.period import Selling, selling_in
from packwise.retail.rules import unknown_departments
from packwise.retail.summing import Grain, NewFigures
from packwise.retail.tables import TABLES
from packwise.ship_packs import Component
from packwise.studies.source import Source


class FrameSource(Source):
    """`notes` say how the frames were read. A code that a table lacks gets a bare row there."""

    def __init__(
        self, frames: Mapping[str, pd.DataFrame], components: Mapping[str, Sequence[Component]]
    ) -> None:
        frames = {name: with_fields_as_columns(TABLES[name], each) for name, each in frames.items()}
        self.notes = [
            note for name in frames for note in unread_columns(TABLES[name], frames[name])
        ]
        self._components = components
        self._series: dict[str, _Series] = {}
        parsed = {
            name: parse_frame(TABLES[name], frame, self.notes) for name, frame in frames.items()
        }
        for name in (n for n in TABLES if TABLES[n].series and len(parsed.get(n, ()))):
            lines = Lines(has_times(frames[name]["date"]))
            lines.add(parsed[name])
            self._series[name] = _Series(TABLES[name], lines, self.notes, self._series.get("sales"))
        self._tables = {
            name: _table(each, parsed, self.notes)
            for name, each in TABLES.items()
            if not each.series
        }
        self.notes += [
            f"Deliveries: {note}"
            for note in unknown_departments(
                self.values("deliveries", "department"), self.values("skus", "department")
            )
        ]
        self._rows_of = {
            name: each.groupby("sku").indices
            for name, each in self._tables.items()
            if "sku" in each
        }

    def table(self, name: str, skus: Sequence[str] | None = None) -> pd.DataFrame:
        if skus is None:
            return self._tables[name].copy()
        rows_of = self._rows_of[name]
        found = [rows_of[sku] for sku in TABLES[name].codes_about(skus) if sku in rows_of]
        if not found:
            return table_frame(TABLES[name], TABLES[name].keys, [])
        return self._tables[name].take(np.concatenate(found)).reset_index(drop=True)

    def count(self, name: str, field: str | None = None) -> int:
        return int(self._tables[name][field or TABLES[name].keys[0]].count())

    def series(self, name: str, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return self._series[name].read(skus, window) if name in self._series else {}

    def selling(self, name: str) -> Selling:
        found = self._series.get(name)
        return selling_in(TABLES[name], found.figures) if found else Selling()

    def components(self) -> Mapping[str, Sequence[Component]]:
        return self._components


def _table(
    table: TableDefinition, parsed: Mapping[str, pd.DataFrame], notes: list[str]
) -> pd.DataFrame:
    frame = one_row_a_key(table, parsed.get(table.name, pd.DataFrame(columns=table.keys)))
    used = {
        code
        for name, other in parsed.items()
        for field in other
        if TABLES[name].by_name[field].refers_to == table.name
        for code in other[field].dropna().unique()
        if code
    }
    new = sorted(used.difference(frame.iloc[:, 0].unique()))
    if new and table.name in parsed:
        notes.append(
            f"{table.label}: {count(len(new), f'other {table.item}')} with no details: {some(new)}."
        )
    bare = [(code, *[None] * (frame.shape[1] - 1)) for code in new]
    rows = [tuple(each.values()) for each in records_of(table, frame)]
    return table_frame(table, list(frame), rows + bare)


class _Series:
    def __init__(
        self, table: TableDefinition, lines: Lines, notes: list[str], sales: "_Series | None"
    ) -> None:
        try:
            grain, said = _grain(table, lines, sales) if lines.ungrained else (None, [])
            ((found, _),) = summed = NewFigures(table, lines, grain)
        except InvalidInputError as error:
            raise refusal(table, error.faults) from None
        if len(found) < lines.count:
            verb = "are averaged into" if table.of_shares else "add up to"
            said.append(f"The {lines.count:,} lines {verb} {count(len(found), 'figure')}.")
        notes += [f"{table.label}: {note}" for note in said + summed.notes]
        self._stores = {code: at for at, code in enumerate(found["store"].cat.categories)}
        self._rows_of = found.groupby("sku").indices
        self.figures = Unpacked(
            store=found["store"].array.codes,
            day=found["day"].to_numpy(np.int32),
            weekly=found["weekly"].to_numpy(),
            numbers={name: found[name].to_numpy() for name in NUMBERS if name in found},
            sizes=np.array([len(found)]),
        )

    def grains(self, skus: Collection[str]) -> Iterator[set[bool]]:
        """Yield, for each SKU that has figures, whether they are weekly."""
        for sku in self._rows_of.keys() & set(skus):
            yield set(self.figures.weekly[self._rows_of[sku]].tolist())

    def read(self, skus: Collection[str], window: Window) -> dict[str, Figures]:
        first, last = (quarter_of(day_number(each)) for each in (window.start, window.end))
        found = {}
        for sku in sorted(self._rows_of.keys() & set(skus)):
            own = self.figures.only(self._rows_of[sku], np.array([len(self._rows_of[sku])]))
            if ((first <= quarter_of(own.day)) & (quarter_of(own.day) <= last)).any():
                found[sku] = Figures(own, self._stores, window)
        return found


def _grain(table: TableDefinition, lines: Lines, sales: _Series | None) -> tuple[Grain, list[str]]:
    if not table.of_shares:
        return likely_grain(lines)
    return likely_grain_of_shares(lines, (), sales.grains(lines.codes("sku")) if sales else ())
