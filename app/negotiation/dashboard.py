"""Month by month: runs, and the savings found, agreed and still open."""

from collections import defaultdict
from datetime import date
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, exists, func, select
from sqlalchemy.orm import Session, aliased

from app.audit.query_cache import tally
from app.base.actor import current_actor
from app.catalog.access import visible
from app.catalog.reuse import same_since_run
from app.negotiation import decisions
from app.negotiation.models import Decision
from app.runs.models import CountedRun, Finding


class Month(BaseModel):
    """Savings are a year's. `agreed` and `open` add up over the months; `found` does not."""

    month: date = Field(description="Its first day.")
    runs: int = 0
    found: float = Field(0, description="By the month's last run of each SKU.")
    agreed: float = Field(0, description="The net gain of agreements dated in the month.")
    open: float = Field(0, description="Found, and since neither settled nor costed again.")


def months(session: Session) -> list[Month]:
    """Return each month with anything to show, oldest first."""
    figures: defaultdict[date, defaultdict[str, Any]] = defaultdict(lambda: defaultdict(int))
    own = set(current_actor().departments)
    runs = session.scalars(select(CountedRun)).all()
    for run in runs:
        if not own or own & set(run.departments):
            figures[run.month]["runs"] += 1
    found = select(Finding.month, func.sum(Finding.saving)).group_by(Finding.month)
    found = found.where(Finding.saving > 0, visible(Finding.sku))
    same_sku = same_since_run(Finding.sku, Finding.run_id)
    agreed = select(Decision.date, func.sum(Decision.net_gain)).group_by(Decision.date)
    sums = {
        "found": found.where(same_sku) if own else found,
        "open": found.where(_still_open(), same_sku),
        "agreed": agreed.where(_counts_as_agreed(), decisions.shown()),
    }
    for name, statement in sums.items():
        for day, amount in tally(session, statement, as_of=len(runs)):
            figures[day.replace(day=1)][name] += amount or 0
    return [Month(month=month, **figures[month]) for month in sorted(figures)]


def _still_open() -> ColumnElement[bool]:
    """An agreement settles a change from its pack. So does a refusal, until a new proposal."""
    later = aliased(Finding)
    costed_again = exists().where(later.sku == Finding.sku, later.month > Finding.month)

    def has(status: str) -> ColumnElement[bool]:
        same_start = Decision.current_pack == Finding.current_pack
        return exists().where(
            Decision.sku == Finding.sku,
            same_start,
            Decision.status == status,
            decisions.OF_TODAYS_SKU,
        )

    return ~costed_again & ~has("agreed") & (~has("refused") | has("proposed"))


def _counts_as_agreed() -> ColumnElement[bool]:
    """Of two agreements that start from the same pack, only the later one's gain is real."""
    later = aliased(Decision)
    replaced = exists().where(
        later.sku == Decision.sku,
        later.status == "agreed",
        later.current_pack == Decision.current_pack,
        (later.date > Decision.date) | ((later.date == Decision.date) & (later.id > Decision.id)),
    )
    return (Decision.status == "agreed") & ~replaced
