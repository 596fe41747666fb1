"""What a run pins when it starts, and the `RunContext` that its steps get from that."""

from datetime import date
from typing import Any

from sqlalchemy.orm import Session

from app.costs import saved
from app.costs.parameters import CostParameters
from app.jobs.claims import Claim
from app.jobs.models import Job
from app.runs.submitting import split_settings
from app.series.versions import current_version
from app.studies.definition import RunContext
from app.studies.registry import find_study
from app.studies.scope import left_out, sales_dates, sales_period


def pin(snapshot: Session, run: Job) -> dict[str, Any]:
    """Return the rates and the versions of the series that the whole run will use."""
    costs = saved.parameters(snapshot, split_settings(run.settings)[1])
    dates = sales_dates(snapshot)
    return {
        "costs": costs.model_dump(),
        "costs_set": sorted(costs.model_fields_set),
        "sales_dates": dates and [each.isoformat() for each in dates],
        "left_out": [text for text, _ in left_out(sales_period(snapshot))],
        "versions": {name: current_version(snapshot, name) for name in ("sales", "forecasts")},
    }


def context_of(run: Job, claim: Claim | None = None) -> RunContext[Any]:
    own, overrides = split_settings(run.settings)
    dates = run.context["sales_dates"]
    return RunContext(
        settings=find_study(run.subject).settings.parse(own),
        costs=CostParameters.model_construct(set(run.context["costs_set"]), **run.context["costs"]),
        overridden=frozenset(overrides),
        sales_dates=dates and (date.fromisoformat(dates[0]), date.fromisoformat(dates[1])),
        versions=run.context["versions"],
        log=claim.log if claim else lambda message: None,
        checkpoint=claim.checkpoint if claim else lambda: None,
    )
