"""The folders that ship beside the code: inside the wheel, or at the root of a checkout."""

from pathlib import Path

_BUNDLED = Path(__file__).parents[1] / "_bundled"
_ROOT = _BUNDLED if _BUNDLED.is_dir() else Path(__file__).parents[2]

MIGRATIONS = _ROOT / "migrations"
STATIC = _ROOT / "static"
TEMPLATES = _ROOT / "templates"
