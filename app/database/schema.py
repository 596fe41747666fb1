"""Every table of the database, gathered for whatever needs the whole schema."""

from importlib import import_module
from pathlib import Path

from app.database.types import Base

for _module in sorted(Path(__file__).parent.parent.glob("*/models.py")):
    import_module(f"app.{_module.parent.name}.models")

metadata = Base.metadata
