"""Naming the rates and the fields that were given, bear on a run, and play no part in it."""

from collections.abc import Iterator
from typing import Any

from packwise.costs.parameters import CostParameters
from packwise.retail.tables import TABLES
from packwise.studies.definition import RunContext, Study
from packwise.studies.scope import SkuScope, select_skus
from packwise.studies.source import Source


def unused_inputs(study: Study[Any], source: Source, run: RunContext[Any]) -> Iterator[str]:
    """A rate that is set for the run itself always bears on it."""
    reads = study.reads
    used = {"currency", *(reads.rates_in(source, run.settings) if reads.rates_in else reads.rates)}
    rates = [
        f"{field.title} ({name})"
        for name, field in CostParameters.model_fields.items()
        if (name in run.overridden and name not in used)
        or (name in reads.ignores and getattr(run.costs, name) != field.default)
    ]
    if rates:
        yield f"These rates were set, but change nothing in this run: {'; '.join(rates)}."
    if not isinstance(scope := run.settings, SkuScope) or not scope.from_catalogue:
        return
    named = (each.split(".") for each in reads.ignores if "." in each)
    fields = [
        f"{TABLES[table].by_name[name].label} ({table}.{name})"
        for table, name in named
        if _is_loaded(source, table, name, scope)
    ]
    if fields:
        yield f"These fields are loaded, but this study does not use them: {'; '.join(fields)}."
    if tables := [n for n in reads.ignores if n in TABLES and _is_loaded(source, n, None, scope)]:
        yield f"These tables are loaded, but this study does not use them: {'; '.join(tables)}."


def _is_loaded(source: Source, table: str, field: str | None, scope: SkuScope) -> bool:
    if table == "skus":
        return bool(select_skus(source, scope)[0][field].notna().any())
    if table == "deliveries":
        rows, departments = source.table(table), select_skus(source, scope)[0]["department"]
        return bool(rows[field][rows["department"].isin(departments)].notna().any())
    return bool(source.selling(table) if TABLES[table].series else source.count(table, field))
