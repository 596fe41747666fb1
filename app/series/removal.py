"""Deleting figures. Like an import, it makes a new version, so a run keeps the one it reads."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress, groupby
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.database import reading
from app.series import versions
from app.series.layout import QUARTER_DAYS, day_number, first_day_of
from app.series.models import Batch, Block
from app.series.packing import Unpacked, unpack
from app.series.staging import selling_dates

_BLOCKS_AT_ONCE, _FIGURES_AT_ONCE = 1000, 400_000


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
            for some in _batches(filter(self._touches, entries)):
                self._remove(snapshot, some)
            if base and not self.dry_run:
                self._describe(snapshot, base, entries)

    def publish(self, session: Session) -> None:
        versions.publish(session, self.batch_id, self.base_version)

    def _remove(self, snapshot: Session, entries: Sequence[Any]) -> None:
        """Stage what is left of each block that loses figures. An empty block hides the old one."""
        rest = self._remainders(snapshot, entries)
        lost = np.array([entry.figures for entry in entries]) - rest.sizes
        self.removed += int(lost.sum())
        if (changed := lost > 0).any() and not self.dry_run:
            keys = [(entry.sku, entry.quarter) for entry in compress(entries, changed)]
            skus, quarters = zip(*keys, strict=True)
            rest = rest.only(changed.repeat(rest.sizes), rest.sizes[changed])
            versions.add_blocks(versions.as_blocks(self.batch_id, skus, quarters, rest))

    def _touches(self, entry: Any) -> bool:
        first = first_day_of(entry.quarter)
        overlaps = day_number(self.start) < first + QUARTER_DAYS and first <= day_number(self.end)
        return entry.own and overlaps and (self.skus is None or entry.sku in self.skus)

    def _takes_all_of(self, entry: Any) -> bool:
        first = first_day_of(entry.quarter)
        within = day_number(self.start) <= first <= day_number(self.end) + 1 - QUARTER_DAYS
        return self.stores is None and within and self._touches(entry)

    def _remainders(self, snapshot: Session, entries: Sequence[Any]) -> Unpacked:
        """Return the figures that stay in some blocks of one quarter."""
        read = np.flatnonzero([not self._takes_all_of(entry) for entry in entries])
        if not len(read):
            none, sizes = np.empty(0, np.int32), np.zeros(len(entries), int)
            return Unpacked(none, none, none > 0, {"units": np.empty(0)}, sizes)
        wanted = [entries[at] for at in read.tolist()]
        blocks = select(Block.batch_id, Block.sku, Block.data).where(
            Block.quarter == wanted[0].quarter, Block.sku.in_([entry.sku for entry in wanted])
        )
        data = {(batch_id, sku): each for batch_id, sku, each in snapshot.execute(blocks)}
        found = unpack(*(data[entry.batch_id, entry.sku] for entry in wanted))
        going = np.repeat([self._touches(entry) for entry in wanted], found.sizes)
        going &= found.day + 6 * found.weekly >= day_number(self.start)
        going &= found.day <= day_number(self.end)
        if self.stores is not None:
            codes = versions.store_codes(snapshot, self.series)
            going &= np.array([code in self.stores for code in codes])[found.store]
        sizes = np.bincount(read.repeat(found.sizes)[~going], minlength=len(entries))
        return found.only(~going, sizes)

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
            stores=base.stores,
        )

    def _edge(self, snapshot: Session, entries: Sequence[Any], old: date, pick: Any) -> date | None:
        """Return the outermost day with a sale left, looking through the quarters in turn."""
        for _, quarter in groupby(entries, lambda entry: entry.quarter):
            dates: list[date] = []
            for some in _batches(quarter):
                rest = self._remainders(snapshot, some)
                dates += selling_dates(rest.day, rest.weekly, rest.numbers["units"])
                if old in dates[-2:]:
                    return old
            if dates:
                return pick(dates)
        return None


def _batches(entries: Iterable[Any]) -> Iterator[list[Any]]:
    """Cut entries into lists of one quarter that are small enough to unpack at once."""
    for _, quarter in groupby(entries, lambda entry: entry.quarter):
        batch, figures = [], 0
        for entry in quarter:
            batch.append(entry)
            figures += entry.figures
            if len(batch) == _BLOCKS_AT_ONCE or figures >= _FIGURES_AT_ONCE:
                yield batch
                batch, figures = [], 0
        if batch:
            yield batch
