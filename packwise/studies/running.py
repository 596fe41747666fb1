"""What surrounds a study's own steps, alike in a notebook, a command and a worker."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from packwise.base.errors import Fault, InvalidInputError
from packwise.base.settings import Settings
from packwise.costs.parameters import CostParameters
from packwise.retail.period import left_out
from packwise.studies.definition import RunContext, Study
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.unused import unused_inputs


def split_settings(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Separate a study's own settings from the cost parameters that the run overrides."""
    costs = {name: value for name, value in values.items() if name in CostParameters.model_fields}
    return {name: value for name, value in values.items() if name not in costs}, costs


def checked(
    study: Study[Any], source: Source, values: Mapping[str, Any], rates: Mapping[str, Any]
) -> tuple[Settings, CostParameters]:
    """Return a run's settings, and `rates` with its own on top, or name each value at fault."""
    own, overrides = split_settings(values)
    faults: list[Fault] = []
    try:
        settings = study.settings.parse(own, also_known=CostParameters.model_fields)
        study.check(source, settings)
    except InvalidInputError as error:
        faults += error.faults
    try:
        costs = CostParameters.parse({**rates, **overrides})
    except InvalidInputError as error:
        faults += error.faults
    if faults:
        raise InvalidInputError(faults)
    return settings, costs


def input_warnings(study: Study[Any], source: Source, run: RunContext[Any]) -> list[str]:
    """Say what was given and is not used. These follow the study's own warnings."""
    return [
        *unused_inputs(study, source, run),
        *(text for text, _ in left_out(source.sales_period)),
    ]


def compute_part(
    study: Study[Any], part: Tables, run: RunContext[Any]
) -> tuple[dict[str, pa.Table], Tables]:
    """Return the part's rows of the long tables, and the tables that it hands to `combine`."""
    tables = study.compute(part, run)
    long = [each for each in study.tables if each.from_parts and each.name in tables]
    sums = study.summarise({each.name: tables[each.name] for each in long if each.about_items})
    return {each.name: each.as_arrow(tables.pop(each.name)) for each in long}, tables | sums
