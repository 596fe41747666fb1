"""Checking a request for a run and queueing it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from app.base.actor import current_actor
from app.costs import saved
from app.database import reading, writing
from app.jobs import broker, lifecycle
from app.jobs.models import Job
from app.runs.source import StoredSource
from packwise.base.settings import Email, Settings
from packwise.costs.parameters import CostParameters
from packwise.studies.registry import find_study
from packwise.studies.running import checked
from packwise.studies.scope import SkuScope


class _Recipients(Settings):
    notify: list[Email] = Field(max_length=20)


def prepare_run(
    study_name: str, values: Mapping[str, Any], name: str | None = None, notify: Sequence[str] = ()
) -> Job:
    """Return a job for a run that passes every check, or name each setting at fault."""
    study = find_study(study_name)
    with reading() as session:
        settings, costs = checked(study, StoredSource(session), values, saved.values(session))
    overrides = costs.model_dump(include=set(values))
    return Job(
        kind="run",
        subject=study.name,
        name=name or (settings.in_words() if isinstance(settings, SkuScope) else "") or study.title,
        settings=settings.model_dump(mode="json") | overrides,
        context={"implied": study.settings.implied(values)},
        departments=_departments(settings),
        notify=_Recipients.parse({"notify": list(notify)}).notify,
    )


def queue_run(run: Job, announce: bool = True) -> Job:
    with writing() as session:
        lifecycle.create(session, run, first_step="plan")
    if announce:
        broker.announce(run.id)
    return run


def _departments(settings: Settings) -> list[str]:
    """Return the departments that a run is confined to, or none if it may hold any."""
    if isinstance(settings, SkuScope) and settings.department and not settings.skus:
        return [settings.department]
    return list(current_actor().departments)


def is_what_if(run: Job) -> bool:
    """Whether a run had rates of its own instead of the saved ones."""
    return not run.settings.keys().isdisjoint(CostParameters.model_fields.keys() - {"currency"})
