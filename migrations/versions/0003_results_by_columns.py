"""Keep result tables by columns, and list the SKUs of each run apart from its rows."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("result_tables", sa.Column("order", sa.JSON(), nullable=True))
    op.create_table(
        "run_skus",
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("sku", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_run_skus_job_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", "sku", name="pk_run_skus"),
        sqlite_with_rowid=False,
    )
    op.execute(
        "INSERT INTO run_skus SELECT DISTINCT job_id, sku FROM result_rows WHERE sku IS NOT NULL"
    )
    # A run that was under way starts again, because its parts' tables have changed their form.
    under_way = "job_id IN (SELECT id FROM jobs WHERE kind = 'run' AND status = 'running')"
    op.execute(f"DELETE FROM job_parts WHERE {under_way} AND number > 0")
    op.execute(f"UPDATE job_parts SET status = 'queued' WHERE {under_way}")
