"""Creating, changing, finding and deleting schedules."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts import schedule_owners
from app.audit import receipts
from app.audit.trail import record
from app.base.actor import current_actor
from app.catalog import access
from app.database import now, reading, writing
from app.jobs.models import Schedule
from app.runs.submitting import prepare_run
from app.schedules.clock import checked_cron, checked_time_zone, next_time
from packwise.base.errors import NotFoundError
from packwise.base.settings import Email, Many, Settings, Text, setting
from packwise.studies.defaults import switched
from packwise.studies.registry import find_study
from packwise.studies.running import split_settings

Cron = Annotated[Text, AfterValidator(checked_cron)]
TimeZone = Annotated[Text, AfterValidator(checked_time_zone)]


class ScheduleSpec(Settings):
    study: Text = setting(..., "Study", "The study to run.", examples=["ship-packs"])
    settings: dict[str, Any] = setting({}, "Settings", "As for a single run.")
    name: Text = setting("", "Name", "What the history calls its runs.")
    cron: Cron = setting(..., "Cron line", "When to run.", examples=["0 2 * * *"])
    timezone: TimeZone = setting("UTC", "Time zone", "The zone of the cron line's times.")
    enabled: bool = setting(True, "Enabled", "False pauses it.")
    keep_runs: int = setting(30, "Runs to keep", "Older ones are deleted.", ge=1, le=10_000)
    notify: Many[Email] = setting([], "Email", "Who is told when a run ends.", max_length=20)


def listed(session: Session) -> list[Schedule]:
    schedules = session.scalars(select(Schedule).order_by(Schedule.id))
    return [each for each in schedules if access.covers(each.departments)]


def find(session: Session, schedule_id: int, lock: bool = False) -> Schedule:
    schedule = session.get(Schedule, schedule_id, with_for_update=lock)
    if schedule is None or not access.covers(schedule.departments):
        raise NotFoundError(f"There is no schedule {schedule_id}.")
    return schedule


def spec_of(schedule: Schedule) -> dict[str, Any]:
    return {name: getattr(schedule, name) for name in ScheduleSpec.model_fields}


def save(
    spec: ScheduleSpec,
    schedule_id: int | None = None,
    check: Callable[[Schedule], None] = lambda stored: None,
) -> Schedule:
    """Create a schedule, or replace one. Its run must be one that could start now.

    `check` sees the stored schedule while nobody else can change it, and may refuse. It keeps
    its `defaults` unless the new settings name them, since a caller may not know that it has any.
    """
    with reading() as session:
        earlier = find(session, schedule_id) if schedule_id else None
    kept = earlier.settings.get("defaults") if earlier and earlier.study == spec.study else None
    run = prepare_run(spec.study, ({"defaults": kept} if kept else {}) | spec.settings, spec.name)
    with writing() as session:
        schedule = find(session, schedule_id, lock=True) if schedule_id else Schedule()
        if schedule_id:
            check(schedule)
        same_times = (schedule.cron, schedule.timezone) == (spec.cron, spec.timezone)
        due = schedule.next_at if same_times else None
        schedule.name, schedule.study, schedule.settings = run.name, run.subject, run.settings
        schedule.cron, schedule.timezone = spec.cron, spec.timezone
        schedule.keep_runs, schedule.notify = spec.keep_runs, spec.notify
        schedule.departments = run.departments
        _take_over(schedule)
        schedule.next_at = due or next_time(spec.cron, spec.timezone, now())
        if not spec.enabled:
            schedule.next_at = None
        session.add(schedule)
        record(session, "schedules", f'Saved "{run.name}": {spec.cron} in {spec.timezone}')
        session.flush()
        receipts.keep(session, schedule.id)
    return schedule


def switch(schedule_id: int, enabled: bool) -> Schedule:
    """Pause or resume. Times that passed during a pause are not made up.

    Whoever resumes a schedule whose author has lost the right to it takes it over.
    """
    with writing() as session:
        schedule = find(session, schedule_id, lock=True)
        if enabled != schedule.enabled:
            if enabled and (
                schedule.paused_because or schedule_owners.lost_access(session, schedule)
            ):
                _take_over(schedule)
            upcoming = next_time(schedule.cron, schedule.timezone, now())
            schedule.next_at = upcoming if enabled else None
            record(session, "schedules", f'{"Resumed" if enabled else "Paused"} "{schedule.name}"')
    return schedule


def move_on(schedule_id: int) -> None:
    """Give a schedule today's methods in place of an earlier release's."""
    with writing() as session:
        schedule = find(session, schedule_id, lock=True)
        if schedule.settings.get("defaults"):
            model = find_study(schedule.study).settings
            own, rates = split_settings(switched(model, schedule.settings, None))
            schedule.settings = model.parse(own).model_dump(mode="json") | rates
            record(session, "schedules", f'Gave "{schedule.name}" the methods of today')


def remove(schedule_id: int) -> None:
    """Delete a schedule. Its runs stay, as ordinary ones."""
    with writing() as session:
        schedule = find(session, schedule_id, lock=True)
        session.delete(schedule)
        record(session, "schedules", f'Deleted "{schedule.name}"')


def _take_over(schedule: Schedule) -> None:
    schedule.author, schedule.token_id = current_actor().name, current_actor().token_id
    schedule.paused_because = None
