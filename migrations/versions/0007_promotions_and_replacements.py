"""Add the promotions, and the SKU that a SKU replaces."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "promotions",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("store", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("discount", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("sku", "store", "start", name="pk_promotions"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("skus") as batch_op:
        batch_op.add_column(sa.Column("replaces", sa.Text(), nullable=True))
