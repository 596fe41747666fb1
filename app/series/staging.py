"""Merging new figures into the stored blocks, out of sight until they are published."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from app.base.prefetch import ahead
from app.database import reading
from app.series import versions
from app.series.codec import unpack
from app.series.models import Block
from app.series.versions import NewBlocks
from packwise.base.errors import invalid
from packwise.base.formatting import number
from packwise.retail import period
from packwise.retail.days import date_of, monday_of, quarter_of
from packwise.retail.figures import Unpacked
from packwise.retail.summing import TICKET_SUMS, NewFigures

# Merging unpacks the stored blocks too, so it takes fewer SKUs at once than a first load does.
_SKUS_MERGED, _SKUS_LOADED = 1000, 10_000
_CHANGES_KEPT = 20
_DAY_BITS = 20


@dataclass
class Staging:
    """One attempt to add figures to a series. A dry run merges but stores nothing.

    Of the `staged` figures, `updated` ones take the place of the `replaced` ones that were stored.
    `changes` holds the first figures that differ: SKU, store, date, and units before and after.
    """

    series: str
    figures: NewFigures
    dry_run: bool = False
    batch_id: int = 0
    base_version: int = 0
    staged: int = 0
    staged_units: float = 0
    updated: int = 0
    replaced: int = 0
    unchanged: int = 0
    replaced_week_units: float = 0
    weeks_changed: bool = False
    selling: period.Selling = field(default_factory=period.Selling)
    changes: list[tuple[str, str, date, float, float]] = field(default_factory=list)

    def stage(self, progress: Callable[[float], None]) -> None:
        with reading() as session:
            base = versions.latest(session, self.series)
            known, self.selling = base.stores if base else [], versions.selling_of(base)
        stores = list(dict.fromkeys(known + self.figures.lines.codes("store")))
        in_file = self.figures.lines.dtypes["store"].categories
        self._store_numbers = pd.Index(stores).get_indexer(in_file).astype(np.int32)
        self.base_version = (base and base.version) or 0
        if not self.dry_run:
            self.batch_id = versions.open_batch(self.series)
        # Three threads: one adds up the lines, one merges and packs, and this one stores.
        with closing(ahead(self._blocks())) as packed:
            for blocks, done in packed:
                if blocks:
                    versions.add_blocks(blocks)
                progress(done)
        if not self.dry_run:
            versions.describe(
                self.batch_id,
                selling=period.as_stored(self.selling),
                stores=stores,
                figures=(base.figures if base else 0) + self.staged - self.replaced,
            )

    def publish(self, session: Session) -> None:
        """Make the batch visible when `session` commits."""
        versions.publish(session, self.batch_id, self.base_version)

    def _blocks(self) -> Iterator[tuple[NewBlocks | None, float]]:
        """Yield some SKUs' blocks and the share of the file done."""
        done, step = 0.0, _SKUS_MERGED if self.base_version else _SKUS_LOADED
        for frame, share in ahead(self.figures):
            self.staged += len(frame)
            self.staged_units += float(frame["units"].to_numpy().sum())
            codes = frame["sku"].array.codes
            firsts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])
            for start, stop in pairwise([*firsts[::step], len(frame)]):
                yield self._merged(frame.iloc[start:stop]), float(done + share * stop / len(frame))
            done += share

    def _merged(self, chunk: pd.DataFrame) -> NewBlocks | None:
        codes, quarter = chunk["sku"].array.codes, quarter_of(chunk["day"].to_numpy())
        starts = np.flatnonzero(np.r_[True, (np.diff(codes) != 0) | (np.diff(quarter) != 0)])
        skus = self.figures.skus.take(codes[starts]).tolist()
        quarters = quarter[starts].tolist()
        figures = _as_figures(chunk, self._store_numbers, np.diff(starts, append=len(chunk)))
        self.selling.update(period.selling_in(self.figures.table, figures))
        if stored := self._stored(skus, quarters):
            both = figures.followed_by(unpack(*stored.values()))
            block = np.r_[np.arange(len(skus)), list(stored)].repeat(both.sizes)
            store = (block * (int(both.store.max()) + 1) + both.store) << _DAY_BITS
            replaced = self._replaced(both, store, chunk)
            going = np.r_[np.zeros(len(chunk), bool), replaced]
            self.selling.subtract(
                period.selling_in(self.figures.table, both.only(going, both.sizes))
            )
            kept = np.flatnonzero(~going)
            in_order = kept[np.argsort((store + both.day)[kept])]
            figures = both.only(in_order, np.bincount(block[kept]))
        return None if self.dry_run else versions.as_blocks(self.batch_id, skus, quarters, figures)

    def _stored(self, skus: list[str], quarters: list[int]) -> dict[int, bytes]:
        """Return the blocks that there already are, by the place of their SKU and quarter."""
        if not self.base_version:
            return {}
        places = {key: place for place, key in enumerate(zip(skus, quarters, strict=True))}
        wanted = versions.visible_blocks(
            self.series,
            self.base_version,
            *(Block.sku, Block.quarter, Block.data),
            skus=set(skus),
        ).where(Block.quarter.in_(set(quarters)))
        with reading() as session:
            return {
                places[sku, quarter]: data
                for sku, quarter, data in session.execute(wanted)
                if (sku, quarter) in places
            }

    def _replaced(
        self, both: Unpacked, store: NDArray[np.int64], chunk: pd.DataFrame
    ) -> NDArray[np.bool_]:
        """Flag the stored figures that go. In `both`, they follow those of the `chunk`.

        A figure replaces that of its day. Where either side is weekly, it replaces the week.
        `store` numbers each figure's block and store, with room to add its day.
        """
        new_days, old_days = np.split(store + both.day, [len(chunk)])
        new_weeks, old_weeks = np.split(store + monday_of(both.day), [len(chunk)])
        new_weekly, old_weekly = np.split(both.weekly, [len(chunk)])
        new_units, old_units = np.split(both.numbers["units"], [len(chunk)])
        whole_weeks = _among(old_weeks, new_weeks[new_weekly])
        whole_weeks[old_weekly] |= _among(old_weeks[old_weekly], new_weeks)
        in_old_week = _among(new_weeks, old_weeks[whole_weeks])
        partial = self.figures.in_partial_week(chunk) & in_old_week
        # Shares need no line for a day in stock, so no week of theirs is known to be incomplete.
        if partial.any() and not self.figures.table.of_shares:
            before = pd.Series(old_units).groupby(old_weeks).sum()[new_weeks[partial]].to_numpy()
            after = pd.Series(new_units).groupby(new_weeks).sum()[new_weeks[partial]].to_numpy()
            for at in np.flatnonzero(after < before)[:1]:
                raise invalid(
                    f"the file covers only part of this week, and its {number(after[at])} units "
                    f"would replace the {number(before[at])} stored for the whole week. Send every "
                    "day of the week or one weekly figure, or first delete that week's figures",
                    row=int(chunk["row"].to_numpy()[partial][at]),
                )
        successor = pd.Index(new_days).get_indexer(old_days)
        pairs = np.flatnonzero(successor >= 0)
        pairs = pairs[old_weekly[pairs] == new_weekly[successor[pairs]]]
        differing = pairs[old_units[pairs] != new_units[successor[pairs]]]
        for at in differing[: _CHANGES_KEPT - len(self.changes)]:
            sku, code, day, units = chunk.iloc[successor[at]][["sku", "store", "day", "units"]]
            self.changes.append((sku, code, date_of(day), float(old_units[at]), float(units)))
        replaced = whole_weeks | (successor >= 0)
        self.updated += int(in_old_week.sum() + (replaced & ~whole_weeks).sum())
        self.unchanged += len(pairs) - len(differing)
        self.replaced += int(replaced.sum())
        self.replaced_week_units += float(old_units[whole_weeks].sum())
        whole_weeks[np.setdiff1d(pairs, differing, assume_unique=True)] = False
        self.weeks_changed |= bool(whole_weeks.any())
        return replaced


def _as_figures(
    chunk: pd.DataFrame, store_numbers: NDArray[Any], sizes: NDArray[np.intp]
) -> Unpacked:
    return Unpacked(
        store=store_numbers.take(chunk["store"].array.codes),
        day=chunk["day"].to_numpy(),
        weekly=chunk["weekly"].to_numpy(),
        numbers={name: chunk[name].to_numpy() for name in ("units", *TICKET_SUMS) if name in chunk},
        sizes=sizes,
    )


def _among(keys: NDArray[np.int64], others: NDArray[np.int64]) -> NDArray[np.bool_]:
    return pd.Index(keys).isin(others)
