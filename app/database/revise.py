"""Draft the next migration from the models: `python -m app.database.revise "What it adds."`"""

import sys

from alembic import command
from alembic.script import ScriptDirectory
from sqlalchemy import create_engine

from app.database.migrate import alembic_config

if __name__ == "__main__":
    with create_engine("sqlite://").begin() as connection:
        settings = alembic_config(connection)
        command.upgrade(settings, "head")
        number = int(ScriptDirectory.from_config(settings).get_current_head() or 0) + 1
        command.revision(settings, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
