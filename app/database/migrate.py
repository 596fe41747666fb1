"""Bring a database's schema to this release's, with Alembic."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, text

from app.base.resources import MIGRATIONS
from packwise.base.errors import PackwiseError


def alembic_config(connection: Connection | None = None) -> Config:
    settings = Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return settings


def migrate(engine: Engine) -> bool:
    """Upgrade in one transaction, and say if that was needed. Refuse a newer release's database."""
    scripts = ScriptDirectory.from_config(alembic_config())
    with engine.connect() as connection:
        stored = MigrationContext.configure(connection).get_current_revision()
    if stored == scripts.get_current_head():
        return False
    if stored and stored not in {script.revision for script in scripts.walk_revisions()}:
        raise PackwiseError(
            f"This database was written by a newer Packwise (schema {stored}). "
            "Upgrade Packwise to open it; nothing was changed."
        )
    with engine.execution_options(writing=True).connect() as connection:
        if connection.dialect.name == "sqlite":
            # SQLite alters a table by copying and dropping it, which must not cascade.
            connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
        connection.detach()
        with connection.begin():
            if connection.dialect.name == "postgresql":
                # Services that start together take turns; SQLite's write lock does the same.
                connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('packwise'))"))
            command.upgrade(alembic_config(connection), "head")
    return True
