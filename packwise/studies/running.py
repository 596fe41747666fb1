"""What surrounds a study's own steps, alike in a notebook, a command and a worker."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa

from packwise.base.errors import Fault, InvalidInputError
from packwise.costs.parameters import CostParameters
from packwise.retail.goods import by_component, down_to_stock
from packwise.retail.period import left_out
from packwise.studies import doubts
from packwise.studies.defaults import StudySettings
from packwise.studies.definition import Outcome, RunContext, Study
from packwise.studies.goods import prepared
from packwise.studies.notes import DOUBTS
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.unused import unused_inputs


def split_settings(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Separate a study's own settings from the cost parameters that the run overrides."""
    costs = {name: value for name, value in values.items() if name in CostParameters.model_fields}
    return {name: value for name, value in values.items() if name not in costs}, costs


def checked(
    study: Study[Any], source: Source, values: Mapping[str, Any], rates: Mapping[str, Any]
) -> tuple[StudySettings, CostParameters]:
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
    """Say what is amiss, or given and not used. These follow the study's own warnings."""
    return [
        *study.cautions(source, run),
        *unused_inputs(study, source, run),
        *(text for text, _ in left_out(source.sales_period)),
    ]


def plan_parts(study: Study[Any], source: Source, run: RunContext[Any]) -> Iterator[Tables]:
    bundles = down_to_stock(source.table("bundles"))
    for part in study.plan(source, replace(run, bundles=by_component(bundles))):
        yield prepared(part, study.reads, source, run, bundles) if "listings" in part else part


def compute_part(
    study: Study[Any], part: Tables, run: RunContext[Any]
) -> tuple[dict[str, pa.Table], Tables]:
    """Return the part's rows of the long tables, and the tables that it hands to `combine`."""
    if "doubts" not in part:
        tables = study.compute(part, run)
    else:
        noted = doubts.Noted(study, part, run.series)
        run = replace(run, series=noted.series, bundles=by_component(part["bundles"]))
        tables = study.compute(part, run)
        tables = tables if study.lists_doubts_itself else tables | {"doubts": noted.rows()}
    long = [each for each in study.tables if each.from_parts and each.name in tables]
    sums = study.summarise({each.name: tables[each.name] for each in long if each.about_items})
    return {each.name: each.as_arrow(tables.pop(each.name)) for each in long}, tables | sums


def combine_parts(study: Study[Any], tables: Tables, run: RunContext[Any]) -> Outcome:
    found = DOUBTS.conform(tables.get("doubts")).drop_duplicates(["sku", "detail"])
    outcome = study.combine(tables, run)
    return replace(outcome, tables={"doubts": found} | outcome.tables)
