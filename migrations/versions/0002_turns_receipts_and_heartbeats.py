"""Turns, receipts, heartbeats, deleted SKUs, and the days on which a series sells."""

import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _add_turns()
    _add_receipts()
    _add_deleted_skus()
    _add_selling_days()
    _add_schedule_owners()
    with _altering("users"):
        pass
    op.drop_table("presences")
    op.create_table(
        "heartbeats",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("pid", sa.Integer(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("sends_mail", sa.Boolean(), nullable=False),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "name", name="pk_heartbeats"),
    )


@contextmanager
def _altering(table: str) -> Iterator[Any]:
    """SQLite copies a table to alter it, and would forget the highest id that it has issued."""
    database = op.get_bind()
    if database.dialect.name != "sqlite":
        with op.batch_alter_table(table) as batch:
            yield batch
        return
    highest = database.scalar(sa.text(f"SELECT seq FROM sqlite_sequence WHERE name = '{table}'"))
    with op.batch_alter_table(
        table, recreate="always", table_kwargs={"sqlite_autoincrement": True}
    ) as batch:
        yield batch
    if highest:
        op.execute(f"DELETE FROM sqlite_sequence WHERE name = '{table}'")
        op.execute(f"INSERT INTO sqlite_sequence VALUES ('{table}', {highest})")


def _of_a_job(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["job_id"], ["jobs.id"], name=f"fk_{table}_job_id", ondelete="CASCADE"
    )


def _add_turns() -> None:
    turns = op.create_table(
        "turns",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("tables", sa.JSON(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=True),
        sa.Column("taken_at", sa.DateTime(), nullable=False),
        _of_a_job("turns"),
        sa.PrimaryKeyConstraint("id", name="pk_turns"),
        sqlite_autoincrement=True,
    )
    active = sa.text(
        "SELECT id, subject, settings, created_at FROM jobs "
        "WHERE kind = 'import' AND status IN ('queued', 'running') ORDER BY id"
    ).columns(settings=sa.JSON, created_at=sa.DateTime)
    for job_id, table, settings, moment in op.get_bind().execute(active).all():
        if not settings["dry_run"]:
            op.get_bind().execute(
                turns.insert().values(tables=[table], job_id=job_id, taken_at=moment)
            )


def _add_receipts() -> None:
    receipts = op.create_table(
        "receipts",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("attempt", sa.Text(), nullable=False),
        sa.Column("made", sa.JSON(), nullable=True),
        sa.Column("next_page", sa.Text(), nullable=True),
        sa.Column("job_id", sa.Integer(), nullable=True),
        sa.Column("at", sa.DateTime(), nullable=False),
        _of_a_job("receipts"),
        sa.PrimaryKeyConstraint("key", name="pk_receipts"),
    )
    op.create_index("ix_receipts_at", "receipts", ["at"])
    op.create_index("ix_receipts_job_id", "receipts", ["job_id"])
    keyed = sa.text(
        "SELECT idempotency_key AS \"key\", request_fingerprint AS fingerprint, '' AS attempt, "
        'id AS made, id AS job_id, created_at AS "at" FROM jobs WHERE idempotency_key IS NOT NULL'
    ).columns(at=sa.DateTime)
    op.bulk_insert(receipts, [dict(row) for row in op.get_bind().execute(keyed).mappings()])
    with _altering("jobs") as jobs:
        jobs.drop_constraint("uq_jobs_idempotency_key", type_="unique")
        jobs.drop_column("idempotency_key")
        jobs.drop_column("request_fingerprint")
        jobs.add_column(sa.Column("mail_tried_at", sa.DateTime(), nullable=True))
        jobs.add_column(sa.Column("mail_error", sa.Text(), nullable=True))


def _add_deleted_skus() -> None:
    """The departments of SKUs that are already deleted are not known."""
    op.create_table(
        "deleted_skus",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("department", sa.Text(), nullable=True),
        sa.Column("last_job_id", sa.Integer(), nullable=False),
        sa.Column("last_decision_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_deleted_skus"),
    )
    op.create_index("ix_deleted_skus_sku", "deleted_skus", ["sku"])
    op.execute(
        "INSERT INTO deleted_skus (sku, last_job_id, last_decision_id) "
        "SELECT sku, (SELECT coalesce(max(id), 0) FROM (SELECT id FROM jobs "
        "UNION SELECT run_id FROM findings) AS runs), (SELECT coalesce(max(id), 0) FROM decisions) "
        "FROM (SELECT sku FROM result_rows UNION SELECT sku FROM decisions "
        "UNION SELECT sku FROM findings) AS named "
        "WHERE sku IS NOT NULL AND NOT EXISTS (SELECT 1 FROM skus WHERE skus.sku = named.sku)"
    )


def _add_schedule_owners() -> None:
    op.add_column("schedules", sa.Column("token_id", sa.Integer(), nullable=True))
    op.add_column("schedules", sa.Column("paused_because", sa.Text(), nullable=True))
    # Of tokens that share a name, the newest that still works is taken for the author.
    op.execute(
        "UPDATE schedules SET token_id = (SELECT id FROM api_tokens "
        "WHERE 'token ' || api_tokens.name = schedules.author "
        "ORDER BY revoked_at IS NOT NULL, id DESC LIMIT 1)"
    )


def _add_selling_days() -> None:
    op.add_column(
        "series_batches", sa.Column("selling", sa.JSON(), nullable=False, server_default="[]")
    )
    with _altering("series_batches") as batches:
        batches.alter_column("selling", server_default=None)
        for name in ("first_date", "last_date", "weekly"):
            batches.drop_column(name)
    visible = sa.text(
        "SELECT block.data FROM series_blocks block "
        "JOIN series_batches batch ON batch.id = block.batch_id "
        "WHERE batch.series = :series AND batch.version IS NOT NULL AND block.figures > 0 "
        "AND NOT EXISTS (SELECT 1 FROM series_blocks other "
        "JOIN series_batches newer ON newer.id = other.batch_id "
        "WHERE other.sku = block.sku AND other.quarter = block.quarter "
        "AND newer.series = batch.series AND newer.version > batch.version)"
    ).execution_options(yield_per=200)
    latest = sa.text(
        "UPDATE series_batches SET selling = :selling WHERE series = :series "
        "AND version = (SELECT max(version) FROM series_batches WHERE series = :series)"
    ).bindparams(sa.bindparam("selling", type_=sa.JSON))
    for series in ("sales", "forecasts"):
        selling = Counter[int]()
        for block in op.get_bind().scalars(visible, {"series": series}):
            selling.update(_selling_in(block))
        op.get_bind().execute(latest, {"series": series, "selling": sorted(selling.items())})


def _selling_in(block: bytes) -> dict[int, int]:
    """Count the figures above zero in a block of the format PS01, by 2 × day + weekly."""
    header = struct.Struct("<4siIII4s")
    _, first_day, figures, stores, size, types = header.unpack_from(block)
    body = block[header.size :]
    body = pa.decompress(body, size, "zstd", asbytes=True) if size else body
    start = stores * (np.dtype(chr(types[0])).itemsize + 1)
    flagged = np.frombuffer(body, "B", figures, start).astype(int)
    units = np.frombuffer(body, f"<{chr(types[1])}", figures, start + figures)
    keys, counts = np.unique(
        (2 * (first_day + flagged % 128) + flagged // 128)[units > 0], return_counts=True
    )
    return dict(zip(keys.tolist(), counts.tolist(), strict=True))
