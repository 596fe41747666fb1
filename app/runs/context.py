"""What a run pins when it starts, and the `RunContext` that its steps get from that."""

from collections import defaultdict
from datetime import date
from typing import Any

from sqlalchemy.orm import Session

from app.costs import saved
from app.database import reading
from app.jobs.claims import Claim
from app.jobs.models import Job
from app.runs.models import DemandModel
from app.series.reading import read_figures
from app.series.versions import current_version
from packwise.costs.parameters import CostParameters
from packwise.forecast.model import Model
from packwise.retail.tables import TABLES
from packwise.studies.defaults import as_submitted
from packwise.studies.definition import RunContext
from packwise.studies.demand.pooling import as_models, from_bytes
from packwise.studies.registry import find_study
from packwise.studies.running import split_settings
from packwise.studies.source import Source


def pin(snapshot: Session, source: Source, run: Job) -> dict[str, Any]:
    """Return the rates and the versions of the series that the whole run will use."""
    costs, dates = saved.parameters(snapshot, split_settings(run.settings)[1]), source.sales_dates
    return {
        "costs": costs.model_dump(),
        "costs_set": sorted(costs.model_fields_set),
        "sales_dates": dates and [each.isoformat() for each in dates],
        "versions": {
            name: current_version(snapshot, name) for name in TABLES if TABLES[name].series
        },
    }


def context_of(run: Job, claim: Claim | None = None) -> RunContext[Any]:
    own, overrides = split_settings(as_submitted(run.settings))
    # A run from before a series existed reads it as empty.
    dates, versions = run.context["sales_dates"], defaultdict(int, run.context["versions"])
    return RunContext(
        settings=find_study(run.subject).settings.parse(own),
        costs=CostParameters.model_construct(set(run.context["costs_set"]), **run.context["costs"]),
        overridden=frozenset(overrides),
        sales_dates=dates and (date.fromisoformat(dates[0]), date.fromisoformat(dates[1])),
        series=lambda name, skus, window: read_figures(name, versions[name], skus, window),
        models=lambda: _models(run.context["model"]),
        log=claim.log if claim else lambda message: None,
        checkpoint=claim.checkpoint if claim else lambda: None,
    )


def _models(key: str) -> list[Model]:
    with reading() as session:
        return as_models(from_bytes(session.get_one(DemandModel, key).data))
