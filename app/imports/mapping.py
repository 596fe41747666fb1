"""Deciding which column of a file holds which field."""

import re
from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel

from app.catalog.definition import Field, TableDefinition
from app.errors import Fault, InvalidInputError, suggestion


class ImportOptions(BaseModel):
    """`columns` maps a field to a header, or to "" to leave it out; `values` fixes its value."""

    columns: dict[str, str] = {}
    values: dict[str, str] = {}
    grain: Literal["day", "week"] | None = None
    dry_run: bool = False


def likely_columns(field: Field, headers: Sequence[str]) -> list[int]:
    """Return the columns that have the field's own name or, failing that, one of its others."""
    for names in ([field.name], [field.label, *field.aliases]):
        wanted = set(map(_simplified, names))
        if found := [at for at, header in enumerate(headers) if _simplified(header) in wanted]:
            return found
    return []


def map_columns(
    table: TableDefinition, headers: Sequence[str], options: ImportOptions
) -> dict[str, int]:
    """Return the position of each field that the file has. Stated columns come before guesses."""
    faults = [
        Fault(f"is not a field of {table.name}. {suggestion(name, table.by_name)}", name)
        for name in options.columns | options.values
        if name not in table.by_name
    ]
    faults += [
        Fault("has both a column and a fixed value; give one of them", name)
        for name in options.values
        if options.columns.get(name)
    ]
    if options.grain and not table.series:
        faults.append(Fault("applies only to sales and forecasts", "grain"))
    unclaimed = ["" if header in options.columns.values() else header for header in headers]
    mapping = {}
    for field in table.fields:
        if field.name in options.values:
            continue
        stated = options.columns.get(field.name)
        found = likely_columns(field, unclaimed) if stated is None else _named(stated, headers)
        if cause := _objection(field, stated, found, headers):
            faults.append(Fault(cause, field.name))
        elif found:
            mapping[field.name] = found[0]
    if faults:
        raise InvalidInputError(faults)
    return mapping


def _named(header: str, headers: Sequence[str]) -> list[int]:
    exact = [at for at, each in enumerate(headers) if header and each == header]
    loose = [at for at, each in enumerate(headers) if header and each.lower() == header.lower()]
    return exact or loose


def _objection(field: Field, stated: str | None, found: list[int], headers: Sequence[str]) -> str:
    if stated and not found:
        return f'the file has no column "{stated}". {suggestion(stated, filter(None, headers))}'
    if len(found) > 1:
        both = " and ".join(f'"{headers[at]}"' for at in found)
        return f"the columns {both} could each be it. Choose one (--map {field.name}=COLUMN)."
    if field.mandatory and not found:
        return (
            f"no column holds it. Choose one (--map {field.name}=COLUMN) from: "
            f"{', '.join(filter(None, headers))}."
        )
    return ""


def _simplified(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.lower())
