"""Options and start-up that several commands share."""

import json
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A value: JSON if it parses, or else text."),
]


def start() -> None:
    """Open the home, before anything imports Numba, and print UTF-8 whatever the locale."""
    from app.base.config import config

    config()
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(encoding="utf-8")


def assigned(assignments: list[str] | None) -> dict[str, Any]:
    from packwise.base.settings import pairs

    values: dict[str, Any] = {}
    for name, text in pairs(assignments or [], "--set").items():
        values[name] = text
        with suppress(ValueError):
            values[name] = json.loads(text)
    return values


def titled(field: "FieldInfo") -> str:
    """Return a setting's label, with the unit that a command takes it in."""
    from packwise.base.settings import extra

    unit = extra(field, "unit").replace("%", "fraction").replace("¤", "money")
    return f"{field.title} ({unit})" if unit else str(field.title)


def warn(message: str) -> None:
    print(message, file=sys.stderr)
