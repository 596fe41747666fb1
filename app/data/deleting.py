"""Deleting what was loaded by mistake, with whatever depends on it. All or nothing."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pydantic import BaseModel
from sqlalchemy import ColumnElement, delete, func, select, tuple_, update
from sqlalchemy.orm import Session

from app.audit import trail
from app.audit.receipts import fingerprint
from app.base.actor import current_actor
from app.base.errors import ConflictError
from app.catalog import rows
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import note_deletion
from app.database import reading, writing
from app.database.paging import Query
from app.imports import details
from app.imports.guard import refuse_all_skus, require_table
from app.jobs.visibility import find_visible
from app.series import versions
from app.series.removal import Removal
from app.work.waiting import in_turn
from packwise.base.errors import invalid, some, suggestion
from packwise.base.formatting import count, day
from packwise.retail.fields import Field, Key, TableDefinition
from packwise.retail.tables import TABLES

_KEYS_AT_ONCE = 5000


@dataclass(frozen=True)
class Selection:
    """The rows that meet every condition. With none, `everything` must say that all are meant.

    `added_by` is an import's id. `start` and `end` bound a series, and are both included.
    """

    filters: dict[str, str] = field(default_factory=dict)
    search: str = ""
    start: date | None = None
    end: date | None = None
    added_by: int | None = None
    everything: bool = False

    @property
    def conditions(self) -> list[str]:
        """The conditions in words."""
        named = {name.replace("_", " "): value for name, value in self.filters.items()}
        words = [f'{name} "{value}"' if value else f"no {name}" for name, value in named.items()]
        words += [f'matching "{self.search}"'] if self.search else []
        words += [f"from {day(self.start)}"] if self.start else []
        words += [f"to {day(self.end)}"] if self.end else []
        return words + ([f"added by import {self.added_by}"] if self.added_by else [])


class Deletion(BaseModel):
    """`deleted` counts rows, or figures, by table. `examples` are some of the table's own keys."""

    table: str
    deleted: dict[str, int]
    examples: list[str] = []
    dry_run: bool = False
    _mark: str = ""

    @property
    def mark(self) -> str:
        """Stands for the selection, the rows that it takes, and how much goes with them."""
        return self._mark

    @property
    def amounts(self) -> str:
        """What goes, such as "2 SKUs, 730 figures of sales"."""
        tables = [(TABLES[name], amount) for name, amount in self.deleted.items() if amount]
        return ", ".join(
            f"{count(amount, table.item)} of {table.name}"
            if table.series
            else count(amount, table.item, "boxes" if table.item == "box" else None)
            for table, amount in tables
        )

    @property
    def headline(self) -> str:
        if not self.amounts:
            return "Nothing matches, so nothing was deleted."
        return f"{'Would delete' if self.dry_run else 'Deleted'} {self.amounts}."


class PreviewOutdatedError(ConflictError):
    """The selection no longer takes the rows that were shown."""


def delete_rows(
    table: TableDefinition,
    selection: Selection,
    dry_run: bool = False,
    *,
    previewed: str | None = None,
    tell: Callable[[str], None] | None = None,
) -> Deletion:
    """A SKU or a store takes with it every row and figure that has it in its key.

    With the `mark` of a dry run as `previewed`, it deletes only if it would take the same again.
    """
    require_table(table)
    _check(table, selection)
    if dry_run:
        return _attempt(table, selection, dry_run, None)
    linked = (
        each.name for each in TABLES.values() if any(f.refers_to == table.name for f in each.fields)
    )
    with in_turn(*dict.fromkeys([table.name, *linked]), tell=tell):
        while True:
            with suppress(versions.OvertakenError):
                report = _attempt(table, selection, dry_run, previewed)
                break
    versions.tidy()
    return report


def _attempt(
    table: TableDefinition, selection: Selection, dry_run: bool, previewed: str | None
) -> Deletion:
    with reading() as session:
        keys = [] if table.series else _keys(session, table, selection)
        counts = _counts(session, table, keys)
    removals = _removals(table, selection, keys, dry_run)
    try:
        for removal in removals:
            removal.stage()
        counts |= {removal.series: removal.removed for removal in removals}
        examples = [table.title_of(key) for key in keys[:10]]
        report = Deletion(table=table.name, deleted=counts, examples=examples, dry_run=dry_run)
        report._mark = fingerprint([selection.conditions, counts, repr(keys)])
        if previewed not in (None, report.mark):
            raise PreviewOutdatedError(
                "Nothing was deleted, because the choice or the data has changed since the count. "
                "Here is the new count."
            )
        if not dry_run and report.amounts:
            with writing() as session:
                _carry_out(session, table, keys, removals)
                chosen = ", ".join(selection.conditions) or "all"
                detail = f"{report.headline} Chosen: {chosen}. {some(examples)}"
                trail.record(session, "data", detail.strip())
        return report
    finally:
        for removal in [] if dry_run else removals:
            versions.discard(removal.batch_id)


def _check(table: TableDefinition, selection: Selection) -> None:
    named = [each.name for each in table.fields if each.key or each.column.filterable]
    known = ["sku", "store"] if table.series else named
    for name in selection.filters.keys() - known:
        raise invalid(f"is not a filter. {suggestion(name, known)}", name)
    if table.series and (selection.search or selection.added_by):
        raise invalid(f"Figures of {table.name} are chosen by SKU, store and dates only.")
    if not table.series and (selection.start or selection.end):
        raise invalid("Dates apply only to sales, forecasts and availability.")
    if selection.start and selection.end and selection.start > selection.end:
        raise invalid("is after the last day", "start")
    if not selection.conditions and not selection.everything:
        raise invalid("Say which rows to delete, or that you mean all of them (--all).")


def _keys(session: Session, table: TableDefinition, selection: Selection) -> list[Key]:
    found = rows.stream(session, table, Query(selection.search, selection.filters))
    if "sku" in table.optional_keys and current_actor().departments:
        if selection.filters.get("sku") == "":
            refuse_all_skus(table)
        found = (row for row in found if row["sku"])
    keys = [table.key_of(row) for row in found]
    if selection.added_by is None:
        return keys
    job = find_visible(session, selection.added_by, "import")
    added = details.added_keys(session, job.id, table.name)
    return [key for key in keys if tuple(map(str, key)) in added]


def _removals(
    table: TableDefinition, selection: Selection, keys: Sequence[Key], dry_run: bool
) -> list[Removal]:
    if table.series:
        sku, store = (selection.filters.get(name) for name in ("sku", "store"))
        skus, stores = (None if code is None else {code} for code in (sku, store))
        start, end = selection.start or date.min, selection.end or date.max
        return [Removal(table.name, skus, stores, start, end, dry_run)]
    if table.name not in ("skus", "stores") or not keys:
        return []
    codes: dict[str, Any] = {table.name: {code for (code,) in keys}}
    return [Removal(each.name, **codes, dry_run=dry_run) for each in TABLES.values() if each.series]


def _links(name: str, target: TableDefinition) -> list[Field]:
    return [each for each in TABLES[name].fields if each.key and each.refers_to == target.name]


def _counts(session: Session, table: TableDefinition, keys: Sequence[Key]) -> dict[str, int]:
    """Count the rows that go, and those that go with them."""
    counts, going = {table.name: len(keys)}, {key[0] for key in keys}
    for name, sql in SQL_TABLES.items():
        if links := [sql.c[each.name] for each in _links(name, table)]:
            tally = session.execute(select(func.count(), *links).group_by(*links))
            counts[name] = sum(amount for amount, *codes in tally if not going.isdisjoint(codes))
    return counts


def _carry_out(
    session: Session, table: TableDefinition, keys: Sequence[Key], removals: Sequence[Removal]
) -> None:
    for removal in removals:
        removal.publish(session)
    for chosen in _in_batches(table, keys):
        going = select(*SQL_TABLES[table.name].primary_key).where(chosen).correlate(None)
        if table.name == "skus":
            note_deletion(session, chosen)
            skus = SQL_TABLES["skus"]
            session.execute(update(skus).where(skus.c.replaces.in_(going)).values(replaces=None))
        for name, sql in SQL_TABLES.items():
            # The database follows the other links by itself.
            for link in (each for each in _links(name, table) if each.empty_means_all):
                session.execute(delete(sql).where(sql.c[link.name].in_(going)))
        session.execute(delete(SQL_TABLES[table.name]).where(chosen))


def _in_batches(table: TableDefinition, keys: Sequence[Key]) -> Iterator[ColumnElement[bool]]:
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        columns, batch = SQL_TABLES[table.name].primary_key, keys[start : start + _KEYS_AT_ONCE]
        # The first condition lets SQLite use the key's index.
        yield columns.columns[0].in_({key[0] for key in batch}) & tuple_(*columns).in_(batch)
