"""Which blocks make up a series as of a version, and clearing away the rest."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, delete, exists, select, update
from sqlalchemy.exc import IntegrityError, OperationalError
from sqlalchemy.orm import Session, aliased

from app.database import now, reading, writing
from app.database.bulk import insert_rows
from app.jobs.models import Job
from app.series.codec import pack
from app.series.models import Batch, Block
from packwise.retail.figures import Unpacked
from packwise.retail.period import Selling

NewBlocks = Iterator[tuple[int, str, int, int, bytes]]


class OvertakenError(Exception):
    """Another change was published first, so this one must start again."""


def open_batch(series: str) -> int:
    """Store a batch that nobody sees yet, and return its id."""
    with writing() as session:
        session.add(batch := Batch(series=series))
    return batch.id


def describe(batch_id: int, **facts: Any) -> None:
    """Note what the whole series will be like once the batch is published."""
    with writing() as session:
        session.execute(update(Batch).filter_by(id=batch_id).values(facts))


def as_blocks(
    batch_id: int, skus: Sequence[str], quarters: Sequence[int], figures: Unpacked
) -> NewBlocks:
    """Pack each block of `figures` under its SKU and quarter."""
    sizes = figures.sizes.tolist()
    return zip([batch_id] * len(skus), skus, quarters, sizes, pack(figures), strict=True)


def add_blocks(blocks: NewBlocks) -> None:
    """Store blocks in a transaction of their own."""
    with writing() as session:
        names = ("batch_id", "sku", "quarter", "figures", "data")
        insert_rows(session, Block.__table__, names, blocks)


def publish(session: Session, batch_id: int, base_version: int) -> None:
    """Make a batch the version after `base_version` when `session` commits."""
    try:
        session.execute(update(Batch).filter_by(id=batch_id).values(version=base_version + 1))
    except IntegrityError:
        raise OvertakenError from None


def latest(session: Session, series: str) -> Batch | None:
    """Return the batch of the series' newest version, or None if nothing was ever loaded."""
    return session.scalar(_newest(series, Batch))


def _newest(series: str, wanted: Any) -> Select[Any]:
    published = select(wanted).where(Batch.series == series, Batch.version.is_not(None))
    return published.order_by(Batch.version.desc()).limit(1)


def current_version(session: Session, series: str) -> int:
    batch = latest(session, series)
    return (batch and batch.version) or 0


def store_codes(session: Session, series: str) -> list[str]:
    """Return the code of each store's number, for any block that `session` can see."""
    return session.scalar(_newest(series, Batch.stores)) or []


def visible_blocks(
    series: str, version: int, *columns: Any, skus: Collection[str] | None = None
) -> Select[*tuple[Any, ...]]:
    """Select `columns` of the blocks that make up the series as of `version`."""
    newer_block, newer_batch = aliased(Block), aliased(Batch)
    hidden = exists().where(
        newer_block.sku == Block.sku,
        newer_block.quarter == Block.quarter,
        newer_block.batch_id == newer_batch.id,
        newer_batch.series == series,
        newer_batch.version > Batch.version,
        newer_batch.version <= version,
    )
    statement = (
        select(*columns)
        .join_from(Block, Batch)
        .where(Batch.series == series, Batch.version <= version, Block.figures > 0, ~hidden)
    )
    return statement if skus is None else statement.where(Block.sku.in_(skus))


def tidy() -> None:
    """Delete the hidden blocks that no run can still read, and those of imports that died.

    It may follow a change that stands, so a failure only leaves the work for next time.
    """
    with reading() as session:
        # A run that starts after this moment reads these versions or later ones.
        runs = session.scalars(select(Job.context).filter_by(kind="run", status="running")).all()
        untidy = select(Batch).where(Batch.version > 0, ~Batch.tidied).order_by(Batch.version)
        published = session.scalars(untidy).all()
        dead = Batch.version.is_(None) & (Batch.created_at < now() - timedelta(days=1))
        abandoned = session.scalars(select(Batch.id).where(dead)).all()
    for batch_id in abandoned:
        discard(batch_id)
    with suppress(OperationalError):
        for batch in published:
            if all(run.get("versions", {}).get(batch.series, 0) >= batch.version for run in runs):
                _delete_hidden_by(batch)


def discard(batch_id: int) -> None:
    """Delete a batch, unless it was published. If that fails, `tidy` will a day later."""
    with suppress(OperationalError), writing() as session:
        session.execute(delete(Batch).where(Batch.id == batch_id, Batch.version.is_(None)))


def _delete_hidden_by(batch: Batch) -> None:
    own = select(Block.sku, Block.quarter).where(Block.batch_id == batch.id)
    with reading() as session:
        keys = session.execute(own).all() if batch.version != 1 else []
    skus, quarters = sorted({sku for sku, _ in keys}), {quarter for _, quarter in keys}
    earlier = select(Batch.id).where(Batch.series == batch.series, Batch.version < batch.version)
    newer = aliased(Block)
    replaced = exists().where(
        newer.batch_id == batch.id, newer.sku == Block.sku, newer.quarter == Block.quarter
    )
    for start in range(0, len(skus), 1000):
        # Naming the quarters keeps the cost of a day's import apart from the length of the history.
        chosen = Block.sku.in_(skus[start : start + 1000]) & Block.quarter.in_(quarters)
        with writing() as session:
            session.connection().execute(
                delete(Block).where(chosen, Block.batch_id.in_(earlier), replaced)
            )
    with writing() as session:
        # The marks of a deletion now have nothing left to hide.
        if skus:
            session.execute(delete(Block).filter_by(batch_id=batch.id, figures=0))
        session.execute(update(Batch).filter_by(id=batch.id).values(tidied=True))
        older = update(Batch).where(Batch.series == batch.series)
        session.execute(
            older.filter_by(version=(batch.version or 0) - 1).values(stores=[], selling=[])
        )


def selling_of(batch: Batch | None) -> Selling:
    return Counter(dict(batch.selling if batch else []))
