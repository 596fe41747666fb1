"""Writing and reading the record of changes."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit import receipts
from app.audit.models import Change
from app.base.actor import current_actor
from app.base.errors import ForbiddenError
from app.database.paging import Page, Query, count_rows, narrow
from packwise.base.columns import Column
from packwise.base.formatting import plain

Subject = Literal["costs", "data", "decisions", "runs", "schedules", "accounts"]
SUBJECTS = {subject: subject.title() for subject in get_args(Subject)}

COLUMNS = [
    Column("at", "When", "moment"),
    Column("author", "Who"),
    Column("subject", "What", words=SUBJECTS, facet=True),
    Column("detail", "Change"),
]


def record(session: Session, subject: Subject, detail: str) -> None:
    """Note a change by the current actor, in the transaction that makes it."""
    if current_actor().role is None:
        raise ForbiddenError("Only someone who has signed in can change anything.")
    receipts.keep(session)
    session.add(Change(author=current_actor().name, subject=subject, detail=detail))


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """Describe each value of `after` that differs from `before`."""
    return "; ".join(
        f"{name} from {plain(before.get(name)) or 'empty'} to {plain(value) or 'empty'}"
        for name, value in after.items()
        if value != before.get(name)
    )


def changes_page(session: Session, query: Query) -> Page:
    """Return changes, newest first."""
    values = {column.name: getattr(Change, column.name) for column in COLUMNS}
    statement = narrow(select(*values.values()), query, COLUMNS, values)
    window = statement.order_by(Change.id.desc()).limit(query.limit).offset(query.offset)
    return Page(list(map(dict, session.execute(window).mappings())), count_rows(session, statement))
