"""Record which run wrote a listing's levels, and what they replaced."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "applications",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("study", sa.Text(), nullable=False),
        sa.Column("run_name", sa.Text(), nullable=False),
        sa.Column("run_departments", sa.JSON(), nullable=False),
        sa.Column("undoing", sa.Boolean(), nullable=False),
        sa.Column("departments", sa.JSON(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_applications"),
    )
    op.create_index("ix_applications_run_id", "applications", ["run_id"])
    op.create_table(
        "applied_levels",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("store", sa.Text(), nullable=False),
        sa.Column("slot", sa.Integer(), nullable=False),
        sa.Column("application_id", sa.Integer(), nullable=False),
        sa.Column("reorder_point", sa.Double(), nullable=True),
        sa.Column("order_up_to", sa.Double(), nullable=True),
        sa.Column("first_shipment", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["sku", "store"],
            ["listings.sku", "listings.store"],
            name="fk_applied_levels_sku",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("sku", "store", name="pk_applied_levels"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "replaced_levels",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("store", sa.Text(), nullable=False),
        sa.Column("slot", sa.Integer(), nullable=False),
        sa.Column("application_id", sa.Integer(), nullable=False),
        sa.Column("added", sa.Boolean(), nullable=False),
        sa.Column("reorder_point", sa.Double(), nullable=True),
        sa.Column("order_up_to", sa.Double(), nullable=True),
        sa.Column("first_shipment", sa.Double(), nullable=True),
        sa.Column("earlier_application_id", sa.Integer(), nullable=True),
        sa.Column("earlier_reorder_point", sa.Double(), nullable=True),
        sa.Column("earlier_order_up_to", sa.Double(), nullable=True),
        sa.Column("earlier_first_shipment", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["sku", "store"],
            ["listings.sku", "listings.store"],
            name="fk_replaced_levels_sku",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("sku", "store", "slot", name="pk_replaced_levels"),
        sqlite_with_rowid=False,
    )
