"""Add the calendars, the bundles, and the fields about goods and supply."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "closures",
        sa.Column("store", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("store", "start", name="pk_closures"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "bundles",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("component", sa.Text(), nullable=False),
        sa.Column("units", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["component"], ["skus.sku"], name="fk_bundles_component", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["sku"], ["skus.sku"], name="fk_bundles_sku", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("sku", "component", name="pk_bundles"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "deliveries",
        sa.Column("store", sa.Text(), nullable=False),
        sa.Column("department", sa.Text(), nullable=False),
        sa.Column("dc", sa.Text(), nullable=True),
        sa.Column("delivery_days", sa.Text(), nullable=True),
        sa.Column("delivery_weeks", sa.Integer(), nullable=True),
        sa.Column("first_delivery", sa.Date(), nullable=True),
        sa.Column("lead_days", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["dc"], ["dcs.dc"], name="fk_deliveries_dc", ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["store"], ["stores.store"], name="fk_deliveries_store", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("store", "department", name="pk_deliveries"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("listings", table_kwargs={"sqlite_with_rowid": False}) as batch_op:
        batch_op.add_column(sa.Column("service_level", sa.Double(), nullable=True))
        batch_op.add_column(sa.Column("flow", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("dc", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("delivery_days", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("lead_days", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("discontinued", sa.Date(), nullable=True))
        batch_op.create_foreign_key("fk_listings_dc", "dcs", ["dc"], ["dc"], ondelete="SET NULL")

    with op.batch_alter_table("skus") as batch_op:
        batch_op.add_column(sa.Column("tax_rate", sa.Double(), nullable=True))
        batch_op.add_column(sa.Column("stock_item", sa.Boolean(), nullable=True))
        batch_op.add_column(sa.Column("unit_step", sa.Double(), nullable=True))
        batch_op.add_column(sa.Column("discontinued", sa.Date(), nullable=True))

    with op.batch_alter_table("stores") as batch_op:
        batch_op.add_column(sa.Column("format", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("delivery_weeks", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("first_delivery", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("order_time", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("opened", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("closed", sa.Date(), nullable=True))
