"""Reading decisions. Whatever reads here sees only the current actor's departments."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.accounts.access import visible
from app.errors import NotFoundError
from app.negotiation.models import Decision
from app.negotiation.terms import COLUMNS, DecisionEntry
from app.paging import Page, Query, count_rows, narrow

_VALUES = {name: getattr(Decision, name) for name in DecisionEntry.model_fields}


def find(session: Session, decision_id: int) -> Decision:
    wanted = select(Decision).where(Decision.id == decision_id, visible(Decision.sku))
    if decision := session.scalar(wanted):
        return decision
    raise NotFoundError(f"There is no decision {decision_id}.")


def page(
    session: Session, query: Query, changed_since: datetime | None = None, superseded: bool = False
) -> Page:
    """List decisions in the order in which they were first made, unless the query sorts them."""
    statement: Select[*tuple[Any, ...]] = select(*_VALUES.values()).where(visible(Decision.sku))
    if changed_since:
        moment = changed_since.replace(tzinfo=changed_since.tzinfo or UTC)
        statement = statement.where(Decision.changed_at >= moment)
    if not superseded:
        statement = statement.where(~Decision.superseded)
    statement = narrow(statement, query, COLUMNS, _VALUES)
    window = statement.order_by(Decision.id).limit(query.limit).offset(query.offset)
    return Page(list(map(dict, session.execute(window).mappings())), count_rows(session, statement))


def suppliers(session: Session) -> list[str]:
    names = session.scalars(select(Decision.supplier).where(visible(Decision.sku)).distinct())
    return sorted(filter(None, names))
