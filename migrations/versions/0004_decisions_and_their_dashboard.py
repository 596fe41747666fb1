"""Decisions and their dashboard."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "counted_runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("departments", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_counted_runs")),
    )
    op.create_table(
        "decisions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("supplier", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("superseded", sa.Boolean(), nullable=False),
        sa.Column("current_pack", sa.Integer(), nullable=True),
        sa.Column("pack", sa.Integer(), nullable=False),
        sa.Column("season_pack", sa.Integer(), nullable=True),
        sa.Column("season_start_week", sa.Integer(), nullable=True),
        sa.Column("season_end_week", sa.Integer(), nullable=True),
        sa.Column("case_pack", sa.Integer(), nullable=True),
        sa.Column("price_change", sa.Double(), nullable=False),
        sa.Column("one_off_cost", sa.Double(), nullable=False),
        sa.Column("saving", sa.Double(), nullable=True),
        sa.Column("price_base", sa.Double(), nullable=True),
        sa.Column("net_gain", sa.Double(), nullable=True),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_decisions")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("decisions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_decisions_changed_at"), ["changed_at"], unique=False)
        batch_op.create_index(batch_op.f("ix_decisions_sku"), ["sku"], unique=False)

    op.create_table(
        "findings",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("current_pack", sa.Integer(), nullable=False),
        sa.Column("saving", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("sku", "month", name=op.f("pk_findings")),
    )
