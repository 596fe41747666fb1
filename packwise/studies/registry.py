"""Every study that Packwise offers, in the order of the menu."""

from importlib import import_module
from typing import Any

from packwise.base.errors import invalid, suggestion
from packwise.studies.definition import Study

_PACKAGES = [
    "ship_packs",
    "supplier_packs",
    "new_products",
    "data_checks",
    "forecast",
    "reorder_points",
    "transfers",
    "fresh",
    "two_echelon",
]
STUDIES: dict[str, Study[Any]] = {
    study.name: study
    for package in _PACKAGES
    for study in import_module(f"packwise.studies.{package}").STUDIES
}


def find_study(name: str) -> Study[Any]:
    if name not in STUDIES:
        raise invalid(f'there is no study "{name}". {suggestion(name, STUDIES)}', "study")
    return STUDIES[name]
