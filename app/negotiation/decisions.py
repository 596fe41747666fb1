"""Reading decisions. Whatever reads here sees only the current actor's departments."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, exists, select, true
from sqlalchemy.orm import Session

from app.base.actor import current_actor
from app.catalog.access import visible
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import same_since_decision
from app.database.paging import Page, Query, count_rows, narrow
from app.negotiation.models import Decision
from app.negotiation.terms import COLUMNS, DecisionEntry
from packwise.base.errors import NotFoundError

OF_TODAYS_SKU = same_since_decision(Decision.sku, Decision.id)
_VALUES = {name: getattr(Decision, name) for name in DecisionEntry.model_fields}


def shown() -> ColumnElement[bool]:
    """A department does not inherit the decisions on a deleted SKU whose code it has reused."""
    return visible(Decision.sku) & OF_TODAYS_SKU if current_actor().departments else true()


def find(session: Session, decision_id: int) -> Decision:
    wanted = select(Decision).where(Decision.id == decision_id, shown())
    if decision := session.scalar(wanted):
        return decision
    raise NotFoundError(f"There is no decision {decision_id}.")


def page(
    session: Session, query: Query, changed_since: datetime | None = None, superseded: bool = False
) -> Page:
    """List decisions in the order in which they were first made, unless the query sorts them."""
    statement: Select[*tuple[Any, ...]] = select(*_VALUES.values()).where(shown())
    if changed_since:
        moment = changed_since.replace(tzinfo=changed_since.tzinfo or UTC)
        statement = statement.where(Decision.changed_at >= moment)
    if not superseded:
        statement = statement.where(~Decision.superseded, OF_TODAYS_SKU)
    statement = narrow(statement, query, COLUMNS, _VALUES)
    window = statement.order_by(Decision.id).limit(query.limit).offset(query.offset)
    return Page(list(map(dict, session.execute(window).mappings())), count_rows(session, statement))


def suppliers(session: Session) -> list[str]:
    names = session.scalars(select(Decision.supplier).where(shown()).distinct())
    return sorted(filter(None, names))


def about(session: Session, sku: str) -> Sequence[Decision]:
    """Return a SKU's standing decisions, the latest first."""
    found = select(Decision).filter_by(sku=sku, superseded=False).where(shown(), OF_TODAYS_SKU)
    return session.scalars(found.order_by(Decision.date.desc(), Decision.id.desc())).all()


def unanswered(session: Session, most: int) -> Sequence[Decision]:
    return _first(session, most, Decision.status == "proposed")


def not_in_catalogue(session: Session, most: int, sku: str | None = None) -> Sequence[Decision]:
    """Return agreements whose pack or case the catalogue lacks. A season pack may stand in."""
    skus = SQL_TABLES["skus"].c
    other_pack = skus.pack.is_distinct_from(Decision.pack) & (
        Decision.season_pack.is_(None) | skus.pack.is_distinct_from(Decision.season_pack)
    )
    other_case = Decision.case_pack.is_not(None) & skus.case_pack.is_distinct_from(
        Decision.case_pack
    )
    differs = exists().where(skus.sku == Decision.sku, other_pack | other_case)
    of_sku = [] if sku is None else [Decision.sku == sku]
    return _first(session, most, Decision.status == "agreed", differs, *of_sku)


def _first(session: Session, most: int, *conditions: ColumnElement[bool]) -> Sequence[Decision]:
    found = select(Decision).where(~Decision.superseded, shown(), OF_TODAYS_SKU, *conditions)
    return session.scalars(found.order_by(Decision.id).limit(most)).all()
