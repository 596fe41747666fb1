"""The choices that a planner confirmed in the browser, offered again for the same headers.

The API and the command line do not use them: a script must not depend on what someone clicked.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy.orm import Session

from app.audit.receipts import fingerprint
from app.base.actor import current_actor
from app.database import insert, reading
from app.imports.mapping import ImportOptions, is_date
from app.imports.models import RememberedMapping

# A fixed value, such as the store, is likely to differ in the next file, so it is not kept.
_KEPT = {"columns", "decimal", "date_order", "grain"}


def signature(table: str, headers: Sequence[str]) -> str:
    """Dates across the top change from file to file, so they do not count. Departments do."""
    named = [header for header in headers if not is_date(header)]
    return fingerprint([table, named, *sorted(current_actor().departments)])


def remember(session: Session, signature: str, options: ImportOptions) -> None:
    kept = options.model_dump(include=_KEPT)
    statement = insert(RememberedMapping).values(signature=signature, options=kept)
    session.execute(
        statement.on_conflict_do_update(index_elements=["signature"], set_={"options": kept})
    )


def recall(signature: str) -> dict[str, Any]:
    with reading() as session:
        found = session.get(RememberedMapping, signature)
        return found.options if found else {}
