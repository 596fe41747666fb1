"""The part of a wider run that someone limited to departments may see."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts import access
from app.audit.tallies import tally
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import reused_since
from app.jobs.models import Job
from app.jobs.visibility import is_whole
from app.runs import doubts, storing
from app.runs.context import context_of
from app.runs.indexes import Positions, TableIndex, rank_column
from app.runs.results import Results, ResultTable
from app.studies.registry import find_study

_Totals = tuple[str, dict[str, Any], list[str], dict[str, pa.Table], dict[str, Positions]]

# A finished run never changes, so its totals for a set of SKUs serve every later page.
_RECENT: dict[object, _Totals] = {}
_MOST_RECENT = 32


class Slice(Results):
    """Tables about SKUs show only the actor's. Totals are worked out again, or else withheld."""

    whole = False

    def __init__(self, session: Session, run: Job) -> None:
        super().__init__(session, run)
        sku = SQL_TABLES["skus"].c.sku
        own = tally(session, select(sku).where(access.visible(sku)).order_by(sku))
        if reused := reused_since(session, run.id):
            own = tuple(code for code in own if code not in reused)
        self._own_skus, self._totals = pa.array(own, pa.string()), dict[str, pa.Table]()
        if find_study(run.subject).divisible:
            key = (run.id, run.created_at, own)
            found = _RECENT.get(key) or self._add_up()
            if len(_RECENT) >= _MOST_RECENT:
                _RECENT.clear()
            _RECENT[key] = found
            self.headline, self.summary, self.warnings, self._totals, self._shown = found

    def _add_up(self) -> _Totals:
        own = {
            table.name: pd.DataFrame(self.rows(table.name), columns=table.names)
            for table in self.tables.values()
            if not table.in_blocks
        }
        # `self.run` has lost the settings that name other SKUs, and the study needs them all.
        stored = self.session.get_one(Job, self.run.id)
        outcome = find_study(stored.subject).combine(own, context_of(stored))
        outcome = doubts.qualified(outcome, stored)
        tables = {
            table.name: storing.as_arrow(table, outcome.tables.get(table.name))
            for table in self._all_tables.values()
            if "sku" not in table.names and not table.in_blocks
        }
        return (
            outcome.headline,
            outcome.summary,
            outcome.warnings + stored.context.get("left_out", []),
            tables,
            self._shown,
        )

    @property
    def tables(self) -> dict[str, ResultTable]:
        return {
            name: table
            for name, table in self._all_tables.items()
            if "sku" in table.names or name in self._totals
        }

    def _positions(self, name: str, index: TableIndex, sku: str | None) -> Positions:
        if name in self._totals:
            return np.arange(len(self._totals[name]))
        return super()._positions(name, index, sku)

    def _index(self, name: str) -> TableIndex:
        if name not in self._totals:
            return super()._index(name)
        columns, totals = {each.name: each for each in self.table(name).columns}, self._totals[name]
        return TableIndex(
            list(columns.values()),
            lambda column: rank_column(columns[column], totals[column].combine_chunks()),
        )

    def _cells(self, name: str, positions: Positions) -> Iterator[list[Any]]:
        if name in self._totals:
            return (row["cells"] for row in storing.as_rows(self._totals[name].take(positions)))
        return super()._cells(name, positions)


def open_results(session: Session, run: Job) -> Results:
    """Return as much of a finished run as the current actor may see."""
    return Results(session, run) if is_whole(run) else Slice(session, run)
