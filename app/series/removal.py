"""Deleting figures. Like an import, it makes a new version, so a run keeps the one it reads."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.database import reading
from app.series import versions
from app.series.layout import QUARTER_DAYS, SCHEMA, day_number, first_day_of
from app.series.models import Batch, Block
from app.series.packing import unpack
from app.series.staging import selling_dates

_BLOCKS_AT_ONCE = 500


@dataclass
class Removal:
    """One attempt to delete the actor's figures of some SKUs, stores and days; None means all.

    A weekly figure goes if any of its days does. A dry run only counts.
    """

    series: str
    skus: Collection[str] | None = None
    stores: Collection[str] | None = None
    start: date = date.min
    end: date = date.max
    dry_run: bool = False
    batch_id: int = 0
    base_version: int = 0
    removed: int = 0

    def stage(self) -> None:
        # One snapshot keeps the base version's blocks readable, whatever is tidied meanwhile.
        with reading() as snapshot:
            base = versions.latest(snapshot, self.series)
            self.base_version = (base and base.version) or 0
            if not self.dry_run:
                self.batch_id = versions.open_batch(self.series)
            index = versions.visible_blocks(
                self.series,
                self.base_version,
                *(Block.quarter, Block.sku, Block.batch_id, Block.figures),
                visible(Block.sku).label("own"),
            )
            entries = sorted(snapshot.execute(index), key=tuple)
            for start in range(0, len(entries), _BLOCKS_AT_ONCE):
                rest = dict(self._remainders(snapshot, entries[start : start + _BLOCKS_AT_ONCE]))
                if rest and not self.dry_run:
                    table, sizes = pa.concat_tables(rest.values()), list(map(len, rest.values()))
                    left = versions.as_blocks(self.batch_id, list(rest), table, np.array(sizes))
                    versions.add_blocks(left)
            if base and not self.dry_run:
                self._describe(snapshot, base, entries)

    def publish(self, session: Session) -> None:
        versions.publish(session, self.batch_id, self.base_version)

    def _remainders(
        self, snapshot: Session, entries: Sequence[Any]
    ) -> Iterator[tuple[tuple[str, int], pa.Table]]:
        """Yield what is left of each block that loses figures. An empty block hides the old one."""
        for entry in entries:
            if self._touches(entry):
                rest = self._remainder(snapshot, entry)
                if len(rest) < entry.figures:
                    self.removed += entry.figures - len(rest)
                    yield (entry.sku, entry.quarter), rest

    def _touches(self, entry: Any) -> bool:
        first = first_day_of(entry.quarter)
        overlaps = day_number(self.start) < first + QUARTER_DAYS and first <= day_number(self.end)
        return entry.own and overlaps and (self.skus is None or entry.sku in self.skus)

    def _remainder(self, snapshot: Session, entry: Any) -> pa.Table:
        start, end, first = (
            day_number(self.start),
            day_number(self.end),
            first_day_of(entry.quarter),
        )
        touched = self._touches(entry)
        if touched and self.stores is None and start <= first and first + QUARTER_DAYS - 1 <= end:
            return SCHEMA.empty_table()
        key = {"batch_id": entry.batch_id, "sku": entry.sku, "quarter": entry.quarter}
        table = unpack(snapshot.scalars(select(Block.data).filter_by(**key)).one()).table()
        day = table["day"].to_numpy()
        going = touched & (day + 6 * table["weekly"].to_numpy() >= start) & (day <= end)
        if self.stores is not None:
            going &= np.asarray(pc.is_in(table["store"], pa.array(self.stores, pa.string())))
        return table.filter(~going)

    def _describe(self, snapshot: Session, base: Batch, entries: Sequence[Any]) -> None:
        """Find the dates again: deleting a mistyped year must bring the history's end back."""
        first, last = base.first_date, base.last_date
        if self.removed and first and last:
            first = self._edge(snapshot, entries, first, min)
            last = self._edge(snapshot, entries[::-1], last, max) if first else None
        versions.describe(
            self.batch_id,
            first_date=first,
            last_date=last,
            weekly=base.weekly and bool(last),
            figures=base.figures - self.removed,
        )

    def _edge(self, snapshot: Session, entries: Sequence[Any], old: date, pick: Any) -> date | None:
        """Return the outermost day with a sale left, looking through the quarters in turn."""
        for _, quarter in groupby(entries, lambda entry: entry.quarter):
            dates: list[date] = []
            for entry in quarter:
                rest = self._remainder(snapshot, entry)
                dates += selling_dates(*(rest[name].to_numpy() for name in SCHEMA.names[1:4]))
                if old in dates[-2:]:
                    return old
            if dates:
                return pick(dates)
        return None
