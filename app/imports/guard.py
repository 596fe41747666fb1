"""What the current actor may load, and how a load goes into the record of changes."""

from collections.abc import Sequence
from typing import NoReturn

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit.trail import differences
from app.base.actor import current_actor
from app.base.errors import ForbiddenError
from app.catalog import access, rows
from app.catalog.models import SQL_TABLES
from packwise.base.columns import Row
from packwise.retail.fields import TableDefinition

_ROWS_DESCRIBED = 10


def require_table(table: TableDefinition) -> None:
    if not table.by_department:
        access.require_whole_chain()


def require_rows(session: Session, table: TableDefinition, records: Sequence[Row]) -> None:
    """Refuse rows whose key names another department, or a known SKU of one."""
    require_table(table)
    if "department" in table.keys:
        access.require_departments(record["department"] for record in records)
    if "sku" in table.optional_keys and current_actor().departments:
        for record in (each for each in records if not each["sku"]):
            # An export holds these rows too, and must load again.
            stored = rows.find(session, table, {name: record[name] for name in table.keys})
            if not stored or stored != stored | record:
                refuse_all_skus(table)
    if codes := _limited_skus(table, records):
        access.require_skus(session, codes & rows.all_codes(session, "skus"))


def refuse_all_skus(table: TableDefinition) -> NoReturn:
    raise ForbiddenError(
        f"A {table.item} of all SKUs concerns every department, and your account is limited to "
        "some of them. Name the SKU."
    )


def newly_inherited(session: Session, records: Sequence[Row]) -> set[str]:
    """Return the SKUs whose history a limited actor's rows would take over, and did not before."""
    links = {(each["sku"], each["replaces"]) for each in records if each.get("replaces")}
    if not (links and current_actor().departments):
        return set()
    skus = SQL_TABLES["skus"].c
    stored = session.execute(select(skus.sku, skus.replaces).where(skus.replaces.is_not(None)))
    return {old for _, old in links - set(map(tuple, stored))}


def store_within_limits(session: Session, table: TableDefinition, records: Sequence[Row]) -> None:
    """Upsert rows. Their SKUs must be the actor's own beforehand, if known, and afterwards."""
    require_rows(session, table, records)
    rows.upsert(session, table, records)
    access.require_skus(session, _limited_skus(table, records))


def _limited_skus(table: TableDefinition, records: Sequence[Row]) -> set[str]:
    names = table.sku_keys if current_actor().departments else []
    return {record[name] for name in names for record in records} - {""}


def describe_changes(session: Session, table: TableDefinition, records: Sequence[Row]) -> str:
    """Say what a few records are about to change. Many are only counted, by the caller."""
    if len(records) > _ROWS_DESCRIBED:
        return ""
    changes = []
    for record in records:
        key = {name: record[name] for name in table.keys}
        if changed := differences(rows.find(session, table, key) or key, record):
            changes.append(f"{table.title_of(key.values())}: {changed}.")
    return " ".join(changes)
