"""Deleting figures. Like an import, it makes a new version, so a run keeps the one it reads."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress, groupby
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.catalog.access import visible
from app.database import reading
from app.series import versions
from app.series.codec import unpack
from app.series.models import Block
from packwise.retail import period
from packwise.retail.days import QUARTER_DAYS, day_number, first_day_of
from packwise.retail.figures import Unpacked
from packwise.retail.tables import TABLES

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
            columns = Block.quarter, Block.sku, Block.batch_id, Block.figures
            index = versions.visible_blocks(self.series, self.base_version, *columns)
            entries = sorted(snapshot.execute(index.where(visible(Block.sku))), key=tuple)
            self._selling = versions.selling_of(base)
            for some in _batches(filter(self._touches, entries)):
                self._remove(snapshot, some)
            if base and not self.dry_run:
                versions.describe(
                    self.batch_id,
                    selling=period.as_stored(self._selling),
                    figures=base.figures - self.removed,
                    stores=base.stores,
                )

    def publish(self, session: Session) -> None:
        versions.publish(session, self.batch_id, self.base_version)

    def _remove(self, snapshot: Session, entries: Sequence[Any]) -> None:
        """Stage what is left of each block that loses figures. An empty block hides the old one."""
        if self.dry_run and self._takes_all_of(entries[0].quarter):
            self.removed += sum(entry.figures for entry in entries)
            return
        found = self._read(snapshot, entries)
        going = found.day + 6 * found.weekly >= day_number(self.start)
        going &= found.day <= day_number(self.end)
        if self.stores is not None:
            codes = versions.store_codes(snapshot, self.series)
            going &= np.array([code in self.stores for code in codes])[found.store]
        lost = np.add.reduceat(going, np.cumsum(found.sizes) - found.sizes, dtype=int)
        self.removed += int(lost.sum())
        if (changed := lost > 0).any() and not self.dry_run:
            self._selling.subtract(period.selling_in(TABLES[self.series], found.only(going, lost)))
            keys = [(entry.sku, entry.quarter) for entry in compress(entries, changed)]
            skus, quarters = zip(*keys, strict=True)
            rest = found.only(changed.repeat(found.sizes) & ~going, (found.sizes - lost)[changed])
            versions.add_blocks(versions.as_blocks(self.batch_id, skus, quarters, rest))

    def _touches(self, entry: Any) -> bool:
        first = first_day_of(entry.quarter)
        overlaps = day_number(self.start) < first + QUARTER_DAYS and first <= day_number(self.end)
        return overlaps and (self.skus is None or entry.sku in self.skus)

    def _takes_all_of(self, quarter: int) -> bool:
        first = first_day_of(quarter)
        within = day_number(self.start) <= first <= day_number(self.end) + 1 - QUARTER_DAYS
        return self.stores is None and within

    def _read(self, snapshot: Session, entries: Sequence[Any]) -> Unpacked:
        blocks = select(Block.batch_id, Block.sku, Block.data).where(
            Block.quarter == entries[0].quarter, Block.sku.in_([entry.sku for entry in entries])
        )
        data = {(batch_id, sku): each for batch_id, sku, each in snapshot.execute(blocks)}
        return unpack(*(data[entry.batch_id, entry.sku] for entry in entries))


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
