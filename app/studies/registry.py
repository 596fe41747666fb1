"""Every study that Packwise offers, in the order of the menu."""

from typing import Any

from app.errors import invalid, suggestion
from app.studies.definition import Study
from app.studies.ship_packs import SHIP_PACKS

_ALL: list[Study[Any]] = [
    SHIP_PACKS,
]
STUDIES = {study.name: study for study in _ALL}


def find_study(name: str) -> Study[Any]:
    if name not in STUDIES:
        raise invalid(f'there is no study "{name}". {suggestion(name, STUDIES)}', "study")
    return STUDIES[name]
