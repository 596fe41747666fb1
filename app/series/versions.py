"""Which blocks make up a series as of a version, and clearing away the rest."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, delete, exists, select, update
from sqlalchemy.orm import Session, aliased

from app.database import now, reading, writing
from app.jobs.models import Job
from app.series.models import Batch, Block


def latest(session: Session, series: str) -> Batch | None:
    """Return the batch of the series' newest version, or None if nothing was ever loaded."""
    published = select(Batch).where(Batch.series == series, Batch.version.is_not(None))
    return session.scalars(published.order_by(Batch.version.desc()).limit(1)).first()


def current_version(session: Session, series: str) -> int:
    batch = latest(session, series)
    return (batch and batch.version) or 0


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
        .where(Batch.series == series, Batch.version <= version, ~hidden)
    )
    return statement if skus is None else statement.where(Block.sku.in_(skus))


def tidy() -> None:
    """Delete hidden blocks, and those of imports that died, unless a run may still read them."""
    with reading() as session:
        # A run that starts after this moment reads these versions or later ones.
        if session.scalar(select(exists().where(Job.kind == "run", Job.status == "running"))):
            return
        published = session.scalars(select(Batch).where(Batch.version > 0, ~Batch.tidied)).all()
        dead = Batch.version.is_(None) & (Batch.created_at < now() - timedelta(days=1))
        abandoned = session.scalars(select(Batch.id).where(dead)).all()
    for batch_id in abandoned:
        discard(batch_id)
    for batch in published:
        _delete_hidden_by(batch)


def discard(batch_id: int) -> None:
    """Delete a batch, unless it was published."""
    with writing() as session:
        session.execute(delete(Batch).where(Batch.id == batch_id, Batch.version.is_(None)))


def _delete_hidden_by(batch: Batch) -> None:
    with reading() as session:
        skus = session.scalars(select(Block.sku).where(Block.batch_id == batch.id).distinct()).all()
    earlier = select(Batch.id).where(Batch.series == batch.series, Batch.version < batch.version)
    newer = aliased(Block)
    replaced = exists().where(
        newer.batch_id == batch.id, newer.sku == Block.sku, newer.quarter == Block.quarter
    )
    for start in range(0, len(skus), 1000):
        chosen = Block.sku.in_(skus[start : start + 1000])
        with writing() as session:
            session.connection().execute(
                delete(Block).where(chosen, Block.batch_id.in_(earlier), replaced)
            )
    with writing() as session:
        session.execute(update(Batch).where(Batch.id == batch.id).values(tidied=True))
