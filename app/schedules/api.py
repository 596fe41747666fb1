"""REST routes for schedules."""

from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import APIRouter, Body, Query, Response
from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.audit import receipts
from app.base.errors import ConflictError
from app.database import reading
from app.jobs.models import Schedule
from app.mail import sending
from app.schedules import firing, saved
from app.schedules.saved import ScheduleSpec
from app.studies.api import RunState, started
from app.web.dependencies import Id, IdempotencyKey, Listing, Reading

router = APIRouter(prefix="/schedules", tags=["Schedules"])


class ScheduleState(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    name: str
    study: str
    settings: dict[str, Any]
    cron: str
    timezone: str
    enabled: bool
    keep_runs: int
    notify: list[str]
    author: str
    next_at: datetime | None = Field(description="When it next fires, in UTC.")
    paused_because: str | None = Field(description="Set if its author has lost the right to it.")
    warnings: list[str] = Field([], description="Such as that its emails cannot be sent.")

    @model_validator(mode="after")
    def _with_warnings(self) -> Self:
        self.warnings = sending.warnings_for(self.notify)
        return self


@router.get("")
def list_schedules(
    session: Reading,
    limit: Annotated[int, Query(ge=0, le=10_000)] = 100,
    offset: Annotated[int, Query(ge=0)] = 0,
) -> Listing[ScheduleState]:
    schedules = [ScheduleState.model_validate(each) for each in saved.listed(session)]
    return Listing(items=schedules[offset : offset + limit], total=len(schedules))


@router.post("", status_code=201)
def create_schedule(
    spec: ScheduleSpec, response: Response, idempotency_key: IdempotencyKey = None
) -> ScheduleState:
    made = receipts.once(
        idempotency_key, spec.model_dump(), lambda: saved.save(spec).id, "schedules"
    )
    response.headers["Location"] = f"/api/v1/schedules/{made}"
    with reading() as session:
        return get_schedule(made, session)


@router.get("/{schedule_id}")
def get_schedule(schedule_id: Id, session: Reading) -> ScheduleState:
    return ScheduleState.model_validate(saved.find(session, schedule_id))


@router.put("/{schedule_id}")
def replace_schedule(schedule_id: Id, spec: ScheduleSpec) -> ScheduleState:
    return ScheduleState.model_validate(saved.save(spec, schedule_id))


@router.patch("/{schedule_id}")
def change_schedule(
    schedule_id: Id,
    changes: Annotated[dict[str, Any], Body(examples=[{"enabled": False}])],
    session: Reading,
) -> ScheduleState:
    """Change the fields named, and leave the rest."""
    before = saved.spec_of(saved.find(session, schedule_id))
    spec = ScheduleSpec.parse(before | changes)

    def check(stored: Schedule) -> None:
        if saved.spec_of(stored) != before:
            raise ConflictError("Someone changed this schedule at the same moment. Send it again.")

    if changes.keys() == {"enabled"}:
        return ScheduleState.model_validate(saved.switch(schedule_id, spec.enabled))
    return ScheduleState.model_validate(saved.save(spec, schedule_id, check))


@router.delete("/{schedule_id}", status_code=204)
def delete_schedule(schedule_id: Id) -> None:
    """Delete a schedule. Its runs stay."""
    saved.remove(schedule_id)


@router.post("/{schedule_id}/run", status_code=202)
def run_schedule(
    schedule_id: Id, response: Response, idempotency_key: IdempotencyKey = None
) -> RunState:
    """Start its run now."""
    run_id = receipts.once(
        idempotency_key, None, lambda: firing.fire_now(schedule_id).id, "schedules", schedule_id
    )
    return started(run_id, response)
