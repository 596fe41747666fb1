"""Telling a deleted SKU from a new one that has its code.

A code that returns in the same department is the same product, as when a catalogue is reloaded.
In another department it is a new one, and earlier runs and decisions are not about it.
"""

from typing import Any

from sqlalchemy import ColumnElement, column, exists, func, insert, select, table
from sqlalchemy.orm import Session

from app.catalog.models import SQL_TABLES, DeletedSku


def note_deletion(session: Session, chosen: ColumnElement[bool]) -> None:
    """Call this just before deleting the `chosen` SKUs."""
    skus = SQL_TABLES["skus"].c
    last_ids = (
        select(func.coalesce(func.max(table(name, column("id")).c.id), 0)).scalar_subquery()
        for name in ("jobs", "decisions")
    )
    names = ["sku", "department", "last_job_id", "last_decision_id"]
    going = select(skus.sku, skus.department, *last_ids).where(chosen)
    session.execute(insert(DeletedSku).from_select(names, going))


def same_since_run(sku: Any, run_id: Any) -> ColumnElement[bool]:
    """Return the condition that a code has not passed to another product since a run."""
    return ~exists().where(
        DeletedSku.sku == sku, DeletedSku.last_job_id >= run_id, _reused()
    ).correlate_except(DeletedSku)


def same_since_decision(sku: Any, decision_id: Any) -> ColumnElement[bool]:
    return ~exists().where(
        DeletedSku.sku == sku, DeletedSku.last_decision_id >= decision_id, _reused()
    ).correlate_except(DeletedSku)


def reused_since(session: Session, run_id: int) -> set[str]:
    return set(
        session.scalars(select(DeletedSku.sku).where(DeletedSku.last_job_id >= run_id, _reused()))
    )


def _reused() -> ColumnElement[bool]:
    now = SQL_TABLES["skus"].alias()
    return (
        exists()
        .where(
            now.c.sku == DeletedSku.sku, now.c.department.is_distinct_from(DeletedSku.department)
        )
        .correlate_except(now)
    )
