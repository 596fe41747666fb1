"""What is known about one SKU: its sales, and each study's latest word on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice, takewhile
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.catalog.reuse import same_since_run
from app.jobs.models import Job
from app.jobs.visibility import as_seen, is_whole
from app.overview import latest
from app.runs.results import Results
from app.runs.source import StoredSource
from app.runs.submitting import is_what_if
from app.series.reading import read_figures
from app.series.versions import current_version
from app.studies.registry import pages_of
from app.studies.ship_packs.charts import weekly_sales
from app.web.charts import Chart
from packwise.base.columns import Row
from packwise.demand import History
from packwise.retail.figures import Window
from packwise.studies.definition import Study
from packwise.studies.registry import STUDIES

# Every run of all SKUs takes a SKU that was added later, and none of them has a word on it.
_MOST_RUNS_ASKED = 10


@dataclass(frozen=True)
class Word:
    """A study's last word on a SKU. Without a `run`, it has none yet."""

    study: Study[Any]
    new_run: str
    run: Job | None = None
    text: str = ""
    detail: str = ""
    what_if: bool = False


@dataclass(frozen=True)
class Sales:
    window: Window
    units: float
    stores: int
    chart: Chart


def words(session: Session, sku: Row) -> list[Word]:
    return [
        _word(session, study, sku) for study in STUDIES.values() if pages_of(study.name).about_sku
    ]


def _word(session: Session, study: Study[Any], sku: Row) -> Word:
    pages = pages_of(study.name)
    group = pages.sku_group
    scope = {group: sku[group] or ""} if group else {"skus": sku["sku"]}
    new_run = f"/runs/new?{urlencode({'study': study.name} | scope)}"
    runs: Iterable[Job] = (
        run for run in latest.finished(session, study.name) if latest.takes(run, sku)
    )
    runs = takewhile(lambda run: session.scalar(select(same_since_run(sku["sku"], run.id))), runs)
    for run in map(as_seen, islice(runs, _MOST_RUNS_ASKED)):
        # The actor may see this SKU, so its rows need no slice, and `as_seen` hides the totals.
        if pages.about_sku and (remark := pages.about_sku(Results(session, run), sku)):
            detail = f"/runs/{run.id}{remark.page}" if remark.page or is_whole(run) else ""
            return Word(study, new_run, run, remark.text, detail, is_what_if(run))
    return Word(study, new_run)


def last_year(session: Session, sku: Row) -> Sales | None:
    """Return the SKU's sales in the last 52 weeks on file, if it has any."""
    if not (dates := StoredSource(session).sales_dates):
        return None
    window = Window(max(dates[0], dates[1] - timedelta(weeks=52, days=-1)), dates[1])
    found = read_figures("sales", current_version(session, "sales"), [sku["sku"]], window)
    if not (figures := found.get(sku["sku"])) or not (stores := figures.stores):
        return None
    history = History(window.start, figures.evenly(stores, missing=0))
    weeks = [
        {"week": str(monday), "units": float(units)}
        for monday, units in zip(history.mondays, history.weekly_units.sum(axis=0), strict=True)
    ]
    return Sales(window, float(history.units.sum()), len(stores), weekly_sales(weeks))
