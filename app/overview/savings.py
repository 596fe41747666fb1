"""The largest savings that nobody has taken up yet."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.catalog.access import visible
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import same_since_run
from app.database.paging import Query
from app.jobs.models import Job
from app.jobs.visibility import is_whole
from app.negotiation.decisions import OF_TODAYS_SKU
from app.negotiation.models import Decision
from app.overview import latest
from app.runs.results import Results
from app.runs.submitting import is_what_if
from app.studies.ship_packs.views import answer
from packwise.base.columns import Row

_MOST_RUNS = 20
_ROWS_AT_ONCE, _MOST_ROWS = 50, 1000


def pack_runs(session: Session) -> list[Job]:
    """Return the standing ship-pack runs at the saved rates, newest first."""
    runs = (run for run in latest.finished(session, "ship-packs") if not is_what_if(run))
    return latest.standing(runs, _MOST_RUNS)


def largest_open(session: Session, runs: Sequence[Job], most: int) -> list[Row]:
    """Return recommendations, each with its `run_id` and its `answer`. A SKU's newest counts."""
    rankings = [
        _open(Results(session, run), filters, newer=runs[:at])
        for at, run in enumerate(runs)
        for filters in _own_parts(run)
    ]
    return list(islice(heapq.merge(*rankings, key=lambda row: -row["saving"]), most))


def _own_parts(run: Job) -> list[dict[str, str]]:
    return [{}] if is_whole(run) else [{"department": d} for d in current_actor().departments]


def _open(results: Results, filters: dict[str, str], newer: Sequence[Job]) -> Iterator[Row]:
    """Recommendations are stored by saving, so only the top of the table is ever read."""
    for offset in range(0, _MOST_ROWS, _ROWS_AT_ONCE):
        query = Query(filters=filters, limit=_ROWS_AT_ONCE, offset=offset)
        rows = [row for row in results.rows("recommendations", query) if row["saving"] > 0]
        packs = _undecided_packs(results, [row["sku"] for row in rows])
        for row in rows:
            costed_again = any(latest.takes(run, row) for run in newer)
            if packs.get(row["sku"]) == row["current_pack"] and not costed_again:
                yield row | {"run_id": results.run.id, "answer": answer(row, results.currency)}
        if len(rows) < _ROWS_AT_ONCE:
            return


def _undecided_packs(results: Results, codes: list[str]) -> dict[str, int]:
    """Return today's pack of each of these SKUs that has no decision on it."""
    skus = SQL_TABLES["skus"].c
    decided = exists().where(
        Decision.sku == skus.sku, Decision.current_pack == skus.pack, OF_TODAYS_SKU
    )
    found = select(skus.sku, skus.pack).where(skus.sku.in_(codes), visible(skus.sku), ~decided)
    found = found.where(same_since_run(skus.sku, results.run.id))
    return dict(results.session.execute(found).all())
