"""Keep the methods of 0.1.0 in the schedules that it saved."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    schedules = sa.table("schedules", sa.column("id"), sa.column("settings", sa.JSON()))
    database = op.get_bind()
    for number, settings in database.execute(sa.select(schedules)).all():
        kept = {**settings, "defaults": "0.1.0"}
        database.execute(schedules.update().where(schedules.c.id == number).values(settings=kept))
