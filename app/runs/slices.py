"""The part of a wider run that someone limited to departments may see."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.accounts import access
from app.catalog.models import SQL_TABLES
from app.jobs.models import Job
from app.jobs.visibility import is_whole
from app.paging import ALL, Query, Row, narrow_rows
from app.runs import storing
from app.runs.context import context_of
from app.runs.results import Results, ResultTable
from app.studies.registry import find_study

_Totals = tuple[str, dict[str, Any], list[str], dict[str, list[Row]]]

# A finished run never changes, so its totals for a set of SKUs serve every later page.
_RECENT: dict[object, _Totals] = {}
_MOST_RECENT = 32


class Slice(Results):
    """Tables about SKUs show only the actor's. Totals are worked out again, or else withheld."""

    whole = False

    def __init__(self, session: Session, run: Job) -> None:
        super().__init__(session, run)
        self._totals: dict[str, list[Row]] = {}
        if find_study(run.subject).divisible:
            sku = SQL_TABLES["skus"].c.sku
            own = frozenset(session.scalars(select(sku).where(access.visible(sku))))
            key = (run.id, run.created_at, own)
            found = _RECENT.get(key) or self._add_up()
            if len(_RECENT) >= _MOST_RECENT:
                _RECENT.clear()
            self.headline, self.summary, self.warnings, self._totals = _RECENT[key] = found

    def _add_up(self) -> _Totals:
        own = {
            table.name: pd.DataFrame(self.rows(table.name), columns=table.names)
            for table in self.tables.values()
            if not table.in_blocks
        }
        # `self.run` has lost the settings that name other SKUs, and the study needs them all.
        stored = self.session.get_one(Job, self.run.id)
        outcome = find_study(stored.subject).combine(own, context_of(stored))
        tables = {
            table.name: [
                dict(zip(table.names, row["cells"], strict=True))
                for row in storing.as_rows(table, outcome.tables.get(table.name))
            ]
            for table in self._all_tables.values()
            if "sku" not in table.names and not table.in_blocks
        }
        return outcome.headline, outcome.summary, outcome.warnings, tables

    @property
    def tables(self) -> dict[str, ResultTable]:
        return {
            name: table
            for name, table in self._all_tables.items()
            if "sku" in table.names or name in self._totals
        }

    def count(self, name: str, query: Query = ALL) -> int:
        if name in self._totals:
            return len(narrow_rows(self._totals[name], query, self.table(name).columns))
        return super().count(name, query)

    def rows(self, name: str, query: Query = ALL) -> Iterator[Row]:
        if name in self._totals:
            rows = narrow_rows(self._totals[name], query, self.table(name).columns)
            return iter(rows[query.offset :][: query.limit])
        return super().rows(name, query)

    def distinct(self, name: str, column: str) -> list[str]:
        if name in self._totals:
            return sorted({row[column] for row in self._totals[name]} - {None})
        return super().distinct(name, column)

    def _shown(self, sku_column: Any) -> ColumnElement[bool]:
        return access.visible(sku_column)


def open_results(session: Session, run: Job) -> Results:
    """Return as much of a finished run as the current actor may see."""
    return Results(session, run) if is_whole(run) else Slice(session, run)
