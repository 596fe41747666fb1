"""Counts and lists of values of the catalogue, worked out once for each state of it.

Counting millions of listings takes far longer than reading a page of them. Whatever changes the
catalogue adds to the record of changes in the same transaction, so that record names its state.
"""

from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.audit.models import Change

_KNOWN: dict[object, list[Any]] = {}
_MOST_KNOWN = 500


def tally(session: Session, statement: Select[*tuple[Any, ...]]) -> list[Any]:
    """Return the first column of what `statement` selects."""
    if session.connection().get_execution_options().get("writing"):
        return list(session.scalars(statement))
    latest = select(Change.at).order_by(Change.id.desc()).limit(1).scalar_subquery()
    state = session.execute(select(func.count(Change.id), latest)).one()
    compiled = statement.compile(session.connection())
    key = (*state, compiled.string, repr(compiled.params))
    if (found := _KNOWN.get(key)) is None:
        if len(_KNOWN) >= _MOST_KNOWN:
            _KNOWN.clear()
        found = _KNOWN[key] = list(session.scalars(statement))
    return list(found)
