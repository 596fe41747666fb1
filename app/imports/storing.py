"""Storing checked rows or figures, all or nothing, and saying what that changed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from app.audit import trail
from app.catalog import access, rows
from app.catalog.models import SQL_TABLES
from app.database import reading, writing
from app.database.bulk import note_growth
from app.imports import limits, lookalikes
from app.imports.comparing import compare
from app.imports.faults import Faults
from app.imports.guard import describe_changes, newly_inherited, store_within_limits
from app.imports.report import Change, ImportReport
from app.imports.strays import stray_notes
from app.series import versions
from app.series.models import Block
from app.series.staging import Staging
from app.series.stored_grain import own_grains
from packwise.base.columns import Row
from packwise.base.errors import invalid, some
from packwise.base.formatting import count, day, number, plain
from packwise.retail.days import date_of
from packwise.retail.fields import TableDefinition
from packwise.retail.grain import likely_grain, likely_grain_of_shares
from packwise.retail.lines import Lines
from packwise.retail.rules import unknown_departments
from packwise.retail.summing import Grain, NewFigures
from packwise.retail.tables import SKUS, TABLES


@dataclass(frozen=True)
class Observer:
    """`record` runs in the transaction that makes the data visible, and can still undo it.

    `checked` runs before that and outside it, once the file's faults are known.
    """

    record: Callable[[Session, ImportReport], None] = lambda session, report: None
    progress: Callable[[float], None] = lambda share: None
    checked: Callable[[Faults], None] = lambda faults: None


def store_rows(
    table: TableDefinition, batches: Iterable[list[Row]], report: ImportReport, observer: Observer
) -> ImportReport:
    """`batches` are gone through twice: to compare them with what is stored, and to store them."""
    references = [field.name for field in table.fields if field.refers_to]
    facets = [column.name for column in table.columns if column.facet]
    values: dict[str, set[Any]] = {name: set() for name in references + facets}
    inherited: set[str] = set()
    with reading() as session:
        for records in batches:
            compare(session, table, records, report)
            inherited |= newly_inherited(session, records)
            for name, seen in values.items():
                seen |= {record.get(name) for record in records} - {None}
        new_keys = report.new_keys.get(table.name, [])
        report.notes += lookalikes.dropped_zeros(session, table, new_keys)
        report.notes += lookalikes.other_spellings(session, table, values)
        if "department" in table.keys:
            known = rows.values(session, SKUS, "department")
            report.notes += unknown_departments(values["department"], known)
    with writing() as session:
        with session.begin_nested() as changes:
            detail = describe_changes(session, table, next(iter(batches)))
            codes = {name: values[name] - {""} for name in references}
            # A row may name another of the same file, which needs no bare row.
            within = {"replaces": codes.pop("replaces")} if "replaces" in codes else {}
            report.notes += _add_new_codes(session, table, codes, report)
            for records in batches:
                store_within_limits(session, table, records)
            report.notes += _add_new_codes(session, table, within, report)
            access.require_skus(session, inherited)
            trail.record(session, "data", f"{report.headline} {detail}".strip())
            if report.dry_run:
                changes.rollback()
        observer.record(session, report)
    note_growth(SQL_TABLES[table.name], report.added)
    return report


def figures_of(
    table: TableDefinition, lines: Lines, grain: Grain | None, report: ImportReport
) -> NewFigures:
    for name, most in limits.CODES.items():
        if len(lines.codes(name)) > most:
            raise limits.too_large(f"it has over {most:,} different codes for the {name}")
    rows_of = {date_of(number): row for number, row in lines.first_rows.items()}
    first, last = min(rows_of), max(rows_of)
    if (last - first).days > 366 * limits.YEARS_OF_DATES:
        raise invalid(
            f"has {day(last)}, and row {rows_of[first]} has {day(first)}. A file may "
            f"span {limits.YEARS_OF_DATES} years at most",
            row=rows_of[last],
        )
    report.first_date, report.last_date = first.isoformat(), last.isoformat()
    with reading() as session:
        access.require_skus(session, lines.codes("sku"))
        if grain is None and lines.ungrained:
            own = own_grains(session, table.name, lines)
            if table.of_shares:
                of_sales = own_grains(session, "sales", lines)
                grain, notes = likely_grain_of_shares(lines, own, of_sales)
            else:
                stored = versions.selling_of(versions.latest(session, table.name))
                grain, notes = likely_grain(lines, stored, own)
            report.notes += notes
    return NewFigures(table, lines, grain)


def store_figures(
    table: TableDefinition, figures: NewFigures, report: ImportReport, observer: Observer
) -> ImportReport:
    codes = {name: figures.lines.codes(name) for name in ("sku", "store")}
    notes = report.notes
    while True:
        staging = Staging(table.name, figures, report.dry_run)
        try:
            staging.stage(observer.progress)
            report.notes = notes + figures.notes + _describe(staging, report)
            if table.name == "sales":
                report.notes += stray_notes(figures, staging.selling)
            with writing() as session:
                with session.begin_nested() as changes:
                    staging.publish(session)
                    report.notes += _add_new_codes(session, table, codes, report)
                    trail.record(session, "data", report.headline)
                    if report.dry_run:
                        changes.rollback()
                observer.record(session, report)
        except versions.OvertakenError:
            continue
        finally:
            versions.discard(staging.batch_id)
        versions.tidy()
        note_growth(Block.__table__, report.added)
        return report


def _describe(staging: Staging, report: ImportReport) -> list[str]:
    """Put the counts and the first changes in the report, and return any notes."""
    report.added, report.updated = staging.staged - staging.updated, staging.updated
    report.unchanged, table = staging.unchanged, staging.figures.table
    report.changes = [
        Change(
            key=f"{sku} / {store} / {day(when)}",
            field=table.figure,
            before=plain(old),
            after=plain(new),
        )
        for sku, store, when, old, new in staging.changes
    ]
    notes, lines = [], staging.figures.lines.count
    if staging.staged < lines:
        period = "week" if staging.figures.weekly else "day"
        verb = "are averaged into" if table.of_shares else "add up to"
        notes.append(
            f"The {lines:,} lines {verb} {count(staging.staged, 'figure')}, one for each SKU, "
            f"store and {period}."
        )
    if staging.weeks_changed and table.of_shares:
        notes.append("Whole weeks are replaced, so what was stored for their days is gone.")
    elif staging.weeks_changed and staging.replaced_week_units:
        notes.append(
            f"Whole weeks are replaced: they held {number(staging.replaced_week_units)} units, and "
            f"the file holds {number(staging.staged_units)} in all."
        )
    return notes


def _add_new_codes(
    session: Session,
    table: TableDefinition,
    codes: Mapping[str, Iterable[Any]],
    report: ImportReport,
) -> list[str]:
    notes = []
    for name, used in codes.items():
        target = TABLES[table.by_name[name].refers_to]
        if added := rows.add_missing(session, target.name, used):
            keys: list[tuple[str, ...]] = [(code,) for code in added]
            report.note_new(target.name, keys)
            notes.append(
                f"{count(len(added), f'new {target.item}')} with no details: {some(added)}."
            )
            notes += lookalikes.dropped_zeros(session, target, keys)
    return notes
