"""Pages to list, make and change schedules."""

from collections.abc import Sequence
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Request, Response
from pydantic import model_validator
from sqlalchemy import select

from app.jobs.history import STATUS_WORDS
from app.jobs.models import Job, Schedule
from app.jobs.visibility import is_whole
from app.mail import sending
from app.schedules import clock, firing, saved
from app.schedules.saved import Cron, ScheduleSpec, TimeZone
from app.studies import form as run_form
from app.web import forms
from app.web.dependencies import Form, Id, Reading
from app.web.edits import Edit, StaleFormError, labels_of
from app.web.rendering import redirect, render
from packwise.base.errors import Fault, InvalidInputError, invalid
from packwise.base.settings import Email, Many, Settings, setting
from packwise.costs.parameters import CostParameters
from packwise.demand import WEEKDAYS
from packwise.studies.defaults import old_methods
from packwise.studies.definition import Study
from packwise.studies.registry import STUDIES, find_study

router = APIRouter(prefix="/schedules")

_MORE = "Email, pruning and cron"


class _When(Settings):
    """The names have a prefix because they share a form with any study's settings."""

    schedule_days: Many[Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]] = setting(
        list(WEEKDAYS), "Days", ""
    )
    schedule_time: str = setting(
        "02:00", "Time", "After your nightly data arrives.", pattern=r"^([01]?\d|2[0-3]):[0-5]\d$"
    )
    schedule_zone: TimeZone = setting("UTC", "Time zone", "Clock changes are allowed for.")
    schedule_notify: Many[Email] = setting(
        [], "Email the result to", "One address a line.", fold=_MORE, max_length=20
    )
    schedule_keep: int = setting(
        30, "Keep the last", "Older ones are deleted.", unit="runs", fold=_MORE, ge=1, le=10_000
    )
    schedule_cron: Cron | None = setting(
        None, "Cron line", "Replaces the days and time. 0 3 1 * * is monthly.", fold=_MORE
    )

    @model_validator(mode="after")
    def _has_a_day(self) -> Self:
        if not self.schedule_days and not self.schedule_cron:
            raise invalid("choose at least one day", "schedule_days")
        return self


@router.get("")
def show_schedules(request: Request, session: Reading) -> Response:
    rows = []
    for schedule in saved.listed(session):
        newest = select(Job).filter_by(schedule_id=schedule.id).order_by(Job.id.desc()).limit(1)
        last, zone = session.scalars(newest).first(), ZoneInfo(schedule.timezone)
        rows.append(
            {
                "schedule": schedule,
                "when": clock.in_words(schedule.cron),
                "next": schedule.next_at and schedule.next_at.astimezone(zone),
                "warnings": sending.warnings_for(schedule.notify),
                "old_methods": old_methods(find_study(schedule.study).settings, schedule.settings),
                "last": last if last and is_whole(last) else None,
            }
        )
    return render(request, "schedules/list.html", rows=rows, studies=STUDIES, words=STATUS_WORDS)


@router.get("/new")
def new_schedule(request: Request, start: run_form.Start) -> Response:
    study, typed = start
    return _page(request, study, Edit(typed | forms.to_typed(_When, forms.defaults(_When))))


@router.post("/new")
def create_schedule(request: Request, form: Form) -> Response:
    return _save(request, form, None)


@router.get("/{schedule_id}")
def edit_schedule(request: Request, schedule_id: Id, session: Reading) -> Response:
    schedule = saved.find(session, schedule_id)
    return _page(request, find_study(schedule.study), Edit.of(_typed(schedule)), schedule)


def _typed(schedule: Schedule) -> forms.Typed:
    study, simple = find_study(schedule.study), clock.simple_parts(schedule.cron)
    when = forms.defaults(_When) | {
        "schedule_zone": schedule.timezone,
        "schedule_notify": schedule.notify,
        "schedule_keep": schedule.keep_runs,
        "schedule_cron": None if simple else schedule.cron,
    }
    if simple:
        when["schedule_time"], when["schedule_days"] = simple
    typed = run_form.typed_settings(study, schedule.settings) | forms.to_typed(_When, when)
    return typed | {"run_name": [schedule.name], "study": [study.name]}


@router.post("/{schedule_id}")
def change_schedule(request: Request, schedule_id: Id, form: Form, session: Reading) -> Response:
    return _save(request, form, saved.find(session, schedule_id))


@router.post("/{schedule_id}/run")
def run_schedule(schedule_id: Id) -> Response:
    return redirect(f"/runs/{firing.fire_now(schedule_id).id}")


@router.post("/{schedule_id}/switch")
def switch_schedule(schedule_id: Id, enabled: bool = False) -> Response:
    saved.switch(schedule_id, enabled)
    return redirect("/schedules")


@router.post("/{schedule_id}/move-on")
def move_schedule_on(schedule_id: Id) -> Response:
    saved.move_on(schedule_id)
    return redirect("/schedules", "The schedule now uses today's methods.")


@router.post("/{schedule_id}/delete")
def delete_schedule(schedule_id: Id) -> Response:
    saved.remove(schedule_id)
    return redirect("/schedules", "The schedule is deleted. Its runs stay.")


def _save(request: Request, form: Form, schedule: Schedule | None) -> Response:
    study, typed = run_form.typed_in(form)
    typed |= forms.typed_in(_When, form) | {"study": [study.name]}
    edit = Edit.sent(form, typed)

    def check(stored: Schedule) -> None:
        labels = labels_of(find_study(stored.study).settings, CostParameters, _When)
        edit.require_current(_typed(stored), labels | {"run_name": "Name", "study": "Study"})

    try:
        when = _When.parse(forms.to_values(_When, typed))
        spec = {
            "study": study.name,
            "settings": run_form.settings_in(study, typed, form),
            "name": typed["run_name"][0],
            "cron": when.schedule_cron or clock.simple_cron(when.schedule_time, when.schedule_days),
            "timezone": when.schedule_zone,
            "enabled": schedule.enabled if schedule else True,
            "keep_runs": when.schedule_keep,
            "notify": when.schedule_notify,
        }
        saved.save(ScheduleSpec.parse(spec), schedule.id if schedule else None, check)
    except StaleFormError as stale:
        return _page(request, find_study(stale.edit.typed["study"][0]), stale.edit, schedule)
    except InvalidInputError as error:
        return _page(request, study, edit, schedule, error.faults)
    notes = ["The schedule is saved.", *sending.warnings_for(when.schedule_notify)]
    return redirect("/schedules", " ".join(notes))


def _page(
    request: Request,
    study: Study[Any],
    edit: Edit,
    schedule: Schedule | None = None,
    faults: Sequence[Fault] = (),
) -> Response:
    when = {field.name: field for field in forms.build(_When, edit.typed, faults)}
    when["schedule_time"].widget, when["schedule_zone"].widget = "time", "select"
    when["schedule_zone"].options = {name: name.replace("_", " ") for name in clock.time_zones()}
    others = [fault for fault in faults if not (fault.field or "").startswith("schedule_")]
    return render(
        request,
        "schedules/edit.html",
        edit.status(bool(faults)),
        edit=edit,
        when=list(when.values()),
        schedule=schedule,
        **run_form.variables(study, edit.typed, others) | {"refused": bool(faults)},
    )
