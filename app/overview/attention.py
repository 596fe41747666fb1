"""What needs someone's attention today, the most pressing first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import takewhile
from typing import Literal

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, aliased

from app.base.actor import current_actor
from app.costs import saved
from app.database import now
from app.imports.job import awaits_confirmation
from app.imports.models import Upload
from app.jobs.heartbeats import alive
from app.jobs.models import ACTIVE, Job, LogLine
from app.jobs.visibility import as_seen, is_whole
from app.mail import sending
from app.negotiation import decisions
from app.negotiation.models import Decision
from app.overview import latest
from app.runs.results import Results
from app.runs.slices import open_results
from app.runs.source import StoredSource
from app.schedules import saved as schedules
from app.studies.registry import pages_of
from packwise.base.formatting import count, day, moment, percent
from packwise.costs.parameters import placeholders
from packwise.retail.period import left_out
from packwise.studies.registry import STUDIES

_RECENT, _STALE, _STUCK = timedelta(days=7), timedelta(days=14), timedelta(hours=1)
_MOST_OF_A_KIND, _MOST_COUNTED = 3, 200


@dataclass(frozen=True)
class Item:
    """A sentence, and the link that acts on it. Without `href`, it is for someone else to do."""

    level: Literal["fault", "check", "news"]
    text: str
    action: str
    href: str


def items(session: Session, pack_runs: Sequence[Job]) -> list[Item]:
    found = [
        *_stalled(session),
        *_unfinished(session),
        *_for_admins(session),
        *_scheduled(session),
        *_sales(session, pack_runs),
        *_rates(session, pack_runs),
        *_decisions(session),
        *_from_studies(session),
    ]
    return sorted(found, key=lambda item: ("fault", "check", "news").index(item.level))


def _named(job: Job) -> str:
    if job.kind == "import":
        return f"The import of {job.name}"
    return f"The run “{STUDIES[job.subject].title}: {job.name}”"


def _url(job: Job) -> str:
    return f"/{job.kind}s/{job.id}"


def _cause(job: Job) -> str:
    return (job.error or "").partition("\n")[0].rstrip(".:") + "."


def _stalled(session: Session) -> Iterator[Item]:
    if not alive("worker"):
        text = "No worker is alive, so runs and imports from the browser will wait."
        yield Item("fault", text, "See the status", "/status")
        return
    lively = exists().where(LogLine.job_id == Job.id, LogLine.at > now() - _STUCK)
    slow = session.scalars(select(Job).where(Job.status.in_(ACTIVE), ~lively).order_by(Job.id))
    for job in list(filter(is_whole, slow))[:_MOST_OF_A_KIND]:
        text = f"{_named(job)} began on {moment(job.created_at)}, and is still at "
        yield Item("check", f"{text}{percent(job.progress, 0)}.", "See its log", _url(job))


def _unfinished(session: Session) -> Iterator[Item]:
    """What failed, or was checked and never loaded, and has not been tried again since."""
    if not current_actor().plans:
        return
    later = aliased(Job)
    tried_again = exists().where(
        later.id > Job.id,
        later.kind == Job.kind,
        later.subject == Job.subject,
        later.name == Job.name,
        later.status != "cancelled",
    )
    ended = select(Job).where(
        Job.finished_at > now() - _RECENT,
        Job.schedule_id.is_(None),
        (Job.status == "failed") | Job.settings["dry_run"].as_boolean(),
        ~tried_again,
    )
    jobs = list(filter(is_whole, session.scalars(ended.order_by(Job.id.desc()))))
    failed = [job for job in jobs if job.status == "failed"]
    for job in failed[:_MOST_OF_A_KIND]:
        text = f"{_named(job)} failed on {day(job.finished_at or job.created_at)}. {_cause(job)}"
        yield Item("fault", text, "See what to fix", _url(job))
    for kind in sorted({job.kind for job in failed[_MOST_OF_A_KIND:]}):
        yield Item("fault", f"Other {kind}s failed too.", "See them", f"/{kind}s?status=failed")
    uploads = set(session.scalars(select(Upload.id)))
    waiting = [job for job in jobs if awaits_confirmation(job) and job.context["upload"] in uploads]
    for job in waiting[:_MOST_OF_A_KIND]:
        yield Item("check", f"{job.name} is checked but not yet imported.", "Review it", _url(job))


def _for_admins(session: Session) -> Iterator[Item]:
    if not current_actor().has("admin"):
        return
    for schedule in schedules.listed(session):
        if schedule.paused_because:
            text = f"The schedule “{schedule.name}” is paused, because {schedule.paused_because}."
            yield Item("fault", text, "Take it over or delete it", "/schedules")
    if run := sending.latest_failure(session):
        yield Item(
            "fault",
            f"The email of run {run.id} failed: {run.mail_error}.",
            "See the status",
            "/status",
        )


def _scheduled(session: Session) -> Iterator[Item]:
    enabled = [each for each in schedules.listed(session) if each.enabled]
    if enabled and not alive("scheduler"):
        text = "No scheduler is alive, so scheduled runs will not start."
        yield Item("fault", text, "See the status", "/status")
    for schedule in enabled:
        ended = select(Job).filter_by(schedule_id=schedule.id)
        ended = ended.where(Job.status.in_(("done", "failed"))).order_by(Job.id.desc())
        run = session.scalars(ended.limit(1)).first()
        if run is None or not is_whole(run):
            continue
        name, when = f"The schedule “{schedule.name}”", day(run.created_at)
        if run.status == "failed":
            text = f"{name} failed on {when}. {_cause(run)}"
            yield Item("fault", text, "See what to fix", _url(run))
        elif run.created_at > now() - _RECENT:
            results = Results(session, run)
            if changes := "changes" in results.tables and results.count("changes"):
                text = f"{name} found {count(changes, 'change')} on {when}."
                yield Item("news", text, "See what changed", f"{_url(run)}/tables/changes")


def _sales(session: Session, pack_runs: Sequence[Job]) -> Iterator[Item]:
    if not (found := StoredSource(session).sales_period):
        return
    last, plans = found.last, current_actor().plans
    for text, days in left_out(found) if current_actor().plans_for_chain else []:
        if days:
            yield Item("check", text, "Count or delete them", f"/data/sales/delete?{days}")
    if now().date() - last > _STALE:
        text = (
            f"The latest sale on file is from {day(last)}, {(now().date() - last).days:,} days ago."
        )
        yield Item("check", text, "Import newer sales", "/imports?table=sales" if plans else "")
    # The oldest run that still stands is the one that took all SKUs, if any did.
    for run in pack_runs[-1:]:
        if (read_to := run.context["sales_dates"][1]) < last.isoformat():
            text = f"Ship packs last ran on sales up to {day(read_to)}. They now reach {day(last)}."
            again = f"/runs/new?like={run.id}" if is_whole(run) else "/runs/new"
            yield Item("news", text, "Run it again", again if plans else "")


def _rates(session: Session, pack_runs: Sequence[Job]) -> Iterator[Item]:
    """Until there is a first answer, the steps towards it say this."""
    if pack_runs and placeholders(saved.parameters(session)):
        text = "Some cost rates are still placeholders, so savings are only an illustration."
        href = "/costs" if current_actor().plans_for_chain else ""
        yield Item("check", text, "Set your cost rates", href)


def _decisions(session: Session) -> Iterator[Item]:
    if agreed := decisions.not_in_catalogue(session, _MOST_COUNTED):
        text = f"The catalogue does not yet have the agreed pack of {_which(agreed)}."
        yield Item("check", text, "See what was agreed", _decisions_url(agreed))
    if proposed := decisions.unanswered(session, _MOST_COUNTED):
        text = f"The supplier has yet to answer the proposal for {_which(proposed)}."
        yield Item("news", text, "See what was proposed", _decisions_url(proposed))


def _which(found: Sequence[Decision]) -> str:
    first, others = found[0].name or found[0].sku, len(found) - 1
    many = "many other SKUs" if len(found) == _MOST_COUNTED else count(others, "other SKU")
    return f"{first} and {many}" if others else first


def _decisions_url(found: Sequence[Decision]) -> str:
    return f"/decisions?status={found[0].status}#grid" if found[1:] else f"/decisions/{found[0].id}"


def _from_studies(session: Session) -> Iterator[Item]:
    for study in STUDIES.values():
        if (to_do := pages_of(study.name).to_do) is None:
            continue
        runs = latest.finished(session, study.name)
        recent = takewhile(lambda run: run.created_at > now() - _RECENT, runs)
        for run in map(as_seen, latest.standing(recent, _MOST_OF_A_KIND)):
            if remark := to_do(open_results(session, run)):
                yield Item(
                    "news", remark.text, f"Open the {study.title.lower()}", _url(run) + remark.page
                )
