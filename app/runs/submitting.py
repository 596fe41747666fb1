"""Checking a request for a run and queueing it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from app.accounts.actor import current_actor
from app.costs import saved
from app.costs.parameters import CostParameters
from app.database import reading, writing
from app.errors import Fault, InvalidInputError
from app.jobs import broker, lifecycle
from app.jobs.models import Job
from app.settings import Email, Settings
from app.studies.registry import find_study
from app.studies.scope import SkuScope


class _Recipients(Settings):
    notify: list[Email] = Field(max_length=20)


def split_settings(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Separate a study's own settings from the cost parameters that the run overrides."""
    costs = {name: value for name, value in values.items() if name in CostParameters.model_fields}
    return {name: value for name, value in values.items() if name not in costs}, costs


def prepare_run(
    study_name: str, values: Mapping[str, Any], name: str | None = None, notify: Sequence[str] = ()
) -> Job:
    """Return a job for a run that passes every check, or name each setting at fault."""
    study = find_study(study_name)
    own, overrides = split_settings(values)
    faults: list[Fault] = []
    with reading() as session:
        try:
            settings = study.settings.parse(own, also_known=CostParameters.model_fields)
            study.check(session, settings)
        except InvalidInputError as error:
            faults += error.faults
        try:
            overrides = saved.parameters(session, overrides).model_dump(include=set(overrides))
        except InvalidInputError as error:
            faults += error.faults
    if faults:
        raise InvalidInputError(faults)
    return Job(
        kind="run",
        subject=study.name,
        name=name or (settings.in_words() if isinstance(settings, SkuScope) else "") or study.title,
        settings=settings.model_dump(mode="json") | overrides,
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
