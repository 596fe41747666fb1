"""Alembic's entry point. `app.database.migrate` hands it an open transaction."""

from typing import Any, Literal

from alembic import context

from app.database.schema import metadata
from app.database.types import Json, UtcDateTime


def _render_item(kind: str, item: Any, drafting: Any) -> str | Literal[False]:
    """Spell out our own column types, so that no migration changes when the app does."""
    if item is Json:
        drafting.imports.add("from sqlalchemy.dialects.postgresql import JSONB")
        return 'sa.JSON().with_variant(JSONB(), "postgresql")'
    return "sa.DateTime()" if isinstance(item, UtcDateTime) else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
    render_item=_render_item,
    transactional_ddl=True,
)
context.run_migrations()
