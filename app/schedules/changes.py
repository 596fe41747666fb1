"""What a scheduled run found that its previous run did not."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts import access
from app.columns import Column
from app.formatting import plain
from app.jobs.models import Job
from app.runs.results import Results, ResultTable
from app.studies.definition import Outcome, Study, Watch

_STATES = {"changed": "Changed", "new": "New", "gone": "No longer there"}


def previous_run(session: Session, run: Job) -> Job | None:
    if run.schedule_id is None:
        return None
    same = select(Job).filter_by(schedule_id=run.schedule_id, subject=run.subject, status="done")
    previous = session.scalars(same.where(Job.id < run.id).order_by(Job.id.desc()).limit(1)).first()
    # If the schedule has since been confined to a department, the old run shows too much.
    return previous if previous and access.covers(previous.departments) else None


def describe(previous: Job) -> dict[str, Any]:
    """Return what the later run keeps of the earlier one, which may be pruned."""
    return {"id": previous.id, "at": previous.created_at.isoformat(), "headline": previous.headline}


def changes_table(
    study: Study[Any], watch: Watch, previous: Results, outcome: Outcome
) -> tuple[ResultTable, pd.DataFrame]:
    """Return a row for each key that came, went, or has another watched value."""
    columns = {
        column.name: replace(column, optional=True, shown=True, facet=False)
        for table in study.tables
        if table.name == watch.table
        for column in table.columns
    }
    keys, names = list(watch.keys), [*watch.keys, *watch.values]
    earlier = ([row.get(name) for name in names] for row in previous.rows(watch.table))
    before = pd.DataFrame(earlier, columns=names, dtype=object)
    after = pd.DataFrame(outcome.tables.get(watch.table)).reindex(columns=names).astype(object)
    before = before.rename(columns={name: f"previous_{name}" for name in watch.values})
    both = after.merge(before, how="outer", on=keys, indicator="change")
    differs = np.zeros(len(both), bool)
    for name in watch.values:
        differs |= both[name].map(_comparable) != both[f"previous_{name}"].map(_comparable)
    states = {"both": "changed", "left_only": "new", "right_only": "gone"}
    both["change"] = both["change"].astype(str).map(states)
    table = ResultTable(
        "changes",
        "Changes since the last run",
        [
            *(columns[name] for name in keys),
            Column("change", "Change", words=_STATES, facet=True),
            *(
                each
                for now in map(columns.__getitem__, watch.values)
                for each in (
                    replace(now, name=f"previous_{now.name}", label=f"{now.label}, before"),
                    now,
                )
            ),
        ],
    )
    return table, both[differs | (both["change"] != "changed")]


def _comparable(value: Any) -> str:
    """A stored list is a list, and a computed one may be an array; 6 and 6.0 are the same."""
    if isinstance(value, list | np.ndarray):
        return plain(list(value))
    return "" if pd.isna(value) else plain(value)
