"""Every study that Packwise offers, in the order of the menu."""

from typing import Any

from app.errors import invalid, suggestion
from app.studies import fresh, reorder_points, ship_packs, transfers, two_echelon
from app.studies.definition import Study

_MODELS = (ship_packs, reorder_points, transfers, fresh, two_echelon)
STUDIES: dict[str, Study[Any]] = {study.name: study for model in _MODELS for study in model.STUDIES}


def find_study(name: str) -> Study[Any]:
    if name not in STUDIES:
        raise invalid(f'there is no study "{name}". {suggestion(name, STUDIES)}', "study")
    return STUDIES[name]
