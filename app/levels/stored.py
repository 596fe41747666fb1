"""Reading the listings' levels with their origin, and recording an application's."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd
from sqlalchemy import ColumnElement, FromClause, Select, Table, select, update
from sqlalchemy.orm import Session

from app.catalog.access import visible
from app.catalog.models import SQL_TABLES
from app.database.bulk import fetch_rows, insert_rows
from app.levels.models import APPLIED, LEVELS, REPLACED, UNDO_DEPTH, Application
from packwise.base.columns import Row
from packwise.retail.frames import table_frame
from packwise.retail.tables import LISTINGS

LISTED = SQL_TABLES[LISTINGS.name]

_SKUS_A_QUERY = 500
_NO_LEVELS = (None,) * len(LEVELS)


class Held(NamedTuple):
    """A listing's `levels`, and what `application_id` last `wrote` there, in `LEVELS`' order."""

    listed: bool = False
    slot: int | None = None
    application_id: int | None = None
    levels: Sequence[float | None] = _NO_LEVELS
    wrote: Sequence[float | None] = _NO_LEVELS


def same_item(one: FromClause, other: FromClause) -> ColumnElement[bool]:
    return (one.c.sku == other.c.sku) & (one.c.store == other.c.store)


def is_edited(name: str) -> ColumnElement[bool]:
    """Return the condition that a level has been changed or cleared since it was applied."""
    return APPLIED.c[name].is_not(None) & LISTED.c[name].is_distinct_from(APPLIED.c[name])


def of_run(table: Table, run_id: int) -> ColumnElement[bool]:
    """Return the condition that a row is of one of a run's applications, and of the actor's."""
    applications = select(Application.id).filter_by(run_id=run_id)
    return table.c.application_id.in_(applications) & visible(table.c.sku)


def latest_replaced() -> ColumnElement[bool]:
    """Return the condition that joins a row of `APPLIED` to what it replaced."""
    return same_item(APPLIED, REPLACED) & (APPLIED.c.slot == REPLACED.c.slot)


def applied_frame(session: Session, skus: Iterable[str]) -> pd.DataFrame:
    names = ["sku", "store", *LEVELS]
    wanted = select(*(APPLIED.c[name] for name in names)).where(visible(APPLIED.c.sku))
    return table_frame(LISTINGS, names, list(_about(session, wanted, skus)))[names]


def held_for(session: Session, rows: Sequence[Row]) -> list[Held]:
    """Return what is stored for each row's SKU and store."""
    wanted = select(
        *LISTED.primary_key,
        APPLIED.c.slot,
        APPLIED.c.application_id,
        *(table.c[name] for table in (LISTED, APPLIED) for name in LEVELS),
    ).outerjoin(APPLIED, same_item(LISTED, APPLIED))
    found = {
        (sku, store): Held(True, slot, application, values[: len(LEVELS)], values[len(LEVELS) :])
        for sku, store, slot, application, *values in _about(
            session, wanted, {row["sku"] for row in rows}
        )
    }
    unlisted = Held()
    return [found.get((row["sku"], row["store"]), unlisted) for row in rows]


def record(
    session: Session, application_id: int, written: Iterable[tuple[Row, Held]], own: Collection[int]
) -> None:
    """Remember rows that were just stored, with what each listing held before.

    A listing stays with the run's `own` earlier application, so that one undo takes both back.
    """
    applied, replaced = [], []
    for row, held in written:
        if held.application_id not in own:
            slot = 0 if held.slot is None else (held.slot + 1) % UNDO_DEPTH
            key = (row["sku"], row["store"], slot, application_id)
            levels = zip(LEVELS, held.levels, held.wrote, strict=True)
            values = [row.get(name, was if now == was else None) for name, now, was in levels]
            applied.append((*key, *values))
            replaced.append((*key, not held.listed, *held.levels, held.application_id, *held.wrote))
    for table, rows in ((APPLIED, applied), (REPLACED, replaced)):
        insert_rows(session, table, table.c.keys(), rows, replacing=True)


def keep_edits(session: Session, run_id: int) -> None:
    """Before a run is applied again, make the edits since then what an undo goes back to."""
    for name in LEVELS:
        session.execute(
            update(REPLACED)
            .where(latest_replaced(), same_item(LISTED, APPLIED), of_run(APPLIED, run_id))
            .where(is_edited(name))
            .values({name: LISTED.c[name]})
        )


def _about(
    session: Session, statement: Select[*tuple[Any, ...]], skus: Iterable[str]
) -> Iterator[tuple[Any, ...]]:
    codes, sku = sorted(skus), statement.selected_columns["sku"]
    for at in range(0, len(codes), _SKUS_A_QUERY):
        yield from fetch_rows(session, statement.where(sku.in_(codes[at : at + _SKUS_A_QUERY])))
