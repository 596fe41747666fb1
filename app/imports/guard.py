"""What the current actor may load, and how a load goes into the record of changes."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.audit.trail import differences
from app.base.actor import current_actor
from app.catalog import access, rows
from packwise.base.columns import Row
from packwise.retail.fields import TableDefinition

_ROWS_DESCRIBED = 10


def require_table(table: TableDefinition) -> None:
    """Only tables about SKUs belong to departments; the others are the whole chain's."""
    if "sku" not in table.by_name:
        access.require_whole_chain()


def store_within_limits(session: Session, table: TableDefinition, records: Sequence[Row]) -> None:
    """Upsert rows. Their SKUs must be the actor's own beforehand, if known, and afterwards."""
    require_table(table)
    limited = bool(current_actor().departments)
    codes = {record["sku"] for record in records} if limited else set()
    if limited:
        access.require_skus(session, codes & rows.all_codes(session, "skus"))
    rows.upsert(session, table, records)
    access.require_skus(session, codes)


def describe_changes(session: Session, table: TableDefinition, records: Sequence[Row]) -> str:
    """Say what a few records are about to change. Many are only counted, by the caller."""
    if len(records) > _ROWS_DESCRIBED:
        return ""
    changes = []
    for record in records:
        key = {name: record[name] for name in table.keys}
        if changed := differences(rows.find(session, table, key) or key, record):
            changes.append(f"{' / '.join(key.values())}: {changed}.")
    return " ".join(changes)
