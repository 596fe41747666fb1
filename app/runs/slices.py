"""The part of a wider run that someone limited to departments may see."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from cachetools import LRUCache, cached
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit.query_cache import tally
from app.catalog import access
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import reused_since
from app.jobs.models import Job
from app.jobs.visibility import is_whole
from app.runs.context import context_of
from app.runs.readers import InMemory, Reader
from app.runs.results import Results
from packwise.studies import doubts
from packwise.studies.definition import Outcome
from packwise.studies.registry import find_study
from packwise.studies.tables import ResultTable, Tables

_Totals = tuple[str, dict[str, Any], list[str], dict[str, Reader]]

# A finished run never changes, so its totals for a set of SKUs serve every later page.
_RECENT = LRUCache[object, _Totals](32)


class Slice(Results):
    """Tables about SKUs show only the actor's. Totals are added up from those, or else withheld."""

    whole = False

    def __init__(self, session: Session, run: Job) -> None:
        super().__init__(session, run)
        sku = SQL_TABLES["skus"].c.sku
        own = tally(session, select(sku).where(access.visible(sku)).order_by(sku))
        if reused := reused_since(session, run.id):
            own = tuple(code for code in own if code not in reused)
        self._own_skus, self._totals = pa.array(own, pa.string()), dict[str, Reader]()
        self._study = find_study(run.subject)
        if self._study.shared:
            self.headline, self.summary, self.warnings, self._totals = self._add_up(own)
            self._readers, self._shown = dict(self._totals), {}

    @cached(_RECENT, lambda self, own: (self.run.id, self.run.created_at, own), Lock())
    def _add_up(self, skus: Sequence[str]) -> _Totals:
        # `self.run` has lost the settings that name other SKUs, and the study needs them all.
        study, stored = self._study, self.session.get_one(Job, self.run.id)
        sortable = [each for each in self._all_tables.values() if not each.in_blocks]
        totals = [each for each in sortable if "sku" not in each.names]
        own = self._own_tables()
        if study.share:
            others = {each.name: self._frame(each.name) for each in totals}
            outcome = study.share(
                own, Outcome("", stored.summary or {}, others), context_of(stored)
            )
        else:
            outcome = study.combine(own, context_of(stored))
        outcome = doubts.qualified(
            study, replace(outcome, tables=own | outcome.tables), stored.context.get("doubts", {})
        )
        readers: dict[str, Reader] = {
            each.name: InMemory(each, each.as_arrow(outcome.tables.get(each.name)))
            for each in totals
        }
        warnings = outcome.warnings + stored.context.get("left_out", [])
        return outcome.headline, outcome.summary, warnings, readers

    def _own_tables(self) -> Tables:
        """Return the actor's rows about SKUs, and in place of those about items, their sums."""
        found = defaultdict(list)
        for table in self._study.tables:
            if table.about_items:
                for piece in self.reader(table.name).pieces(np.sort(self._positions(table.name))):
                    for name, sums in self._study.summarise(
                        {table.name: piece.to_pandas()}
                    ).items():
                        found[name].append(sums)
            elif table.name in self.tables and not table.in_blocks:
                found[table.name].append(self._frame(table.name))
        return {name: pd.concat(each, ignore_index=True) for name, each in found.items()}

    def _frame(self, name: str) -> pd.DataFrame:
        return self.reader(name).frame(self._positions(name))

    @property
    def tables(self) -> dict[str, ResultTable]:
        return {
            name: table
            for name, table in self._all_tables.items()
            if "sku" in table.names or name in self._totals
        }


def open_results(session: Session, run: Job) -> Results:
    """Return as much of a finished run as the current actor may see."""
    return Results(session, run) if is_whole(run) else Slice(session, run)
