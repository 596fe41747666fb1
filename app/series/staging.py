"""Merging new figures into the stored blocks, out of sight until they are published."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import insert, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app import blocks
from app.database import reading, writing
from app.errors import invalid
from app.formatting import number
from app.series.layout import SCHEMA, date_of, monday_of, quarter_of
from app.series.models import Batch, Block
from app.series.summing import NewFigures
from app.series.versions import latest, visible_blocks

_SKUS_AT_ONCE = 200


class OvertakenError(Exception):
    """Another import was published first, so this one must merge again."""


@dataclass
class Staging:
    """One attempt to add figures to a series. A dry run merges but stores nothing."""

    series: str
    figures: NewFigures
    dry_run: bool = False
    batch_id: int = 0
    base_version: int = 0
    replaced: int = 0
    replaced_week_units: float = 0

    def stage(self, progress: Callable[[float], None]) -> None:
        with reading() as session:
            base = latest(session, self.series)
        self.base_version = (base and base.version) or 0
        if not self.dry_run:
            self._open_batch(base)
        frame = self.figures.frame
        skus = len(frame["sku"].cat.categories)
        chunks = frame.groupby(frame["sku"].cat.codes.astype("int32") // _SKUS_AT_ONCE)
        for position, chunk in chunks:
            merged = list(self._merge_chunk(chunk))
            if not self.dry_run:
                with writing() as session:
                    session.connection().execute(insert(Block), merged)
            progress(min(1, (position + 1) * _SKUS_AT_ONCE / skus))

    def publish(self, session: Session) -> None:
        """Make the batch visible when `session` commits."""
        batch = update(Batch).where(Batch.id == self.batch_id)
        try:
            session.execute(batch.values(version=self.base_version + 1))
        except IntegrityError:
            raise OvertakenError from None

    def _open_batch(self, base: Batch | None) -> None:
        frame = self.figures.frame
        selling = frame[frame["units"] > 0]
        dates: list[date | None] = [base.first_date, base.last_date] if base else []
        if len(selling):
            last_day = (selling["day"] + 6 * selling["weekly"]).max()
            dates += [date_of(selling["day"].min()), date_of(last_day)]
        batch = Batch(
            series=self.series,
            first_date=min(filter(None, dates), default=None),
            last_date=max(filter(None, dates), default=None),
            weekly=self.figures.weekly,
        )
        with writing() as session:
            session.add(batch)
        self.batch_id = batch.id

    def _merge_chunk(self, chunk: pd.DataFrame) -> Iterator[dict[str, Any]]:
        chunk = chunk.assign(quarter=quarter_of(chunk["day"].to_numpy()))
        chunk = chunk.sort_values(["sku", "quarter", "store", "day"], ignore_index=True)
        groups = chunk.groupby(["sku", "quarter"], observed=True).size()
        wanted = visible_blocks(
            self.series,
            self.base_version,
            *(Block.sku, Block.quarter, Block.data),
            skus=chunk["sku"].unique().tolist(),
        ).where(Block.quarter.in_(chunk["quarter"].unique().tolist()))
        with reading() as session:
            stored = {(sku, quarter): data for sku, quarter, data in session.execute(wanted)}

        table = pa.Table.from_pandas(chunk[SCHEMA.names]).cast(SCHEMA)
        partial, rows = chunk["partial"].to_numpy(), chunk["row"].to_numpy()
        start = 0
        for (sku, quarter), size in groups.items():
            span = slice(start, start := start + size)
            block = table[span]
            if data := stored.get((sku, quarter)):
                block = self._merge(blocks.decode(data), block, partial[span], rows[span])
            key = {"batch_id": self.batch_id, "sku": sku, "quarter": int(quarter)}
            yield key | {"figures": len(block), "data": blocks.encode(block)}

    def _merge(
        self, old: pa.Table, new: pa.Table, partial: np.ndarray, rows: np.ndarray
    ) -> pa.Table:
        """A figure replaces that of its day. Where either side is weekly, it replaces the week."""
        stores = new["store"].unique()
        (old_days, old_weeks), (new_days, new_weeks) = _keys(old, stores), _keys(new, stores)
        old_weekly, new_weekly = old["weekly"].to_numpy(), new["weekly"].to_numpy()
        whole_weeks = np.isin(old_weeks, new_weeks[new_weekly]) | (
            old_weekly & np.isin(old_weeks, new_weeks)
        )
        old_units, new_units = old["units"].to_numpy(), new["units"].to_numpy()
        for index in np.flatnonzero(partial & np.isin(new_weeks, old_weeks[whole_weeks])):
            week = new_weeks[index]
            before, after = old_units[old_weeks == week].sum(), new_units[new_weeks == week].sum()
            if after < before:
                raise invalid(
                    f"the file covers only part of this week, and its {number(after)} units would "
                    f"replace the {number(before)} stored for the whole week. Send every day of "
                    "the week, or one weekly figure",
                    row=int(rows[index]),
                )
        replaced = whole_weeks | np.isin(old_days, new_days)
        self.replaced += int(replaced.sum())
        self.replaced_week_units += float(old_units[whole_weeks].sum())
        return pa.concat_tables([old.filter(~replaced), new]).combine_chunks()


def _keys(block: pa.Table, stores: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Number each figure by its store and day, and by its store and week."""
    store = pc.index_in(block["store"], stores).fill_null(-1).to_numpy().astype(np.int64) << 32
    day = block["day"].to_numpy()
    return store + day, store + monday_of(day)
