"""Counts and sums over long tables, worked out once for each state of the data.

Counting millions of listings takes far longer than reading a page of them. Whatever changes data
or decisions adds to the record of changes in the same transaction, so that record names the state.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.audit.models import Change

_KNOWN: dict[object, Sequence[Any]] = {}
_MOST_KNOWN = 200


def tally(
    session: Session, statement: Select[*tuple[Any, ...]], *, as_of: object = None
) -> Sequence[Any]:
    """Return the rows of `statement`, or the values if it has one column.

    `as_of` names the state of anything else that it reads.
    """
    read = session.scalars if len(statement.selected_columns) == 1 else session.execute
    if session.connection().get_execution_options().get("writing"):
        return tuple(read(statement))
    latest = select(Change.at).order_by(Change.id.desc()).limit(1).scalar_subquery()
    state = session.execute(select(func.count(Change.id), latest)).one()
    compiled = statement.compile(session.connection())
    key = (*state, as_of, compiled.string, repr(compiled.params))
    if (found := _KNOWN.get(key)) is None:
        if len(_KNOWN) >= _MOST_KNOWN:
            _KNOWN.clear()
        found = _KNOWN[key] = tuple(read(statement))
    return found
