"""What a scheduled run found that its previous run did not."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.catalog import access
from app.jobs.models import Job
from app.runs.readers import Reader
from packwise.base.columns import Column
from packwise.studies.definition import Watch
from packwise.studies.tables import ResultTable

_STATES = {"changed": "Changed", "new": "New", "gone": "No longer there"}
_MERGED = {"both": "changed", "left_only": "new", "right_only": "gone"}
_ROWS_AT_ONCE = 200_000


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


def changes_table(watch: Watch, watched: ResultTable) -> ResultTable:
    """Return the layout of the changes: keys, and each watched value before and now."""
    columns = {
        each.name: replace(each, optional=True, shown=True, facet=False) for each in watched.columns
    }
    pairs = (
        (replace(now, name=f"previous_{now.name}", label=f"{now.label}, before"), now)
        for now in map(columns.__getitem__, watch.values)
    )
    state = Column("change", "Change", words=_STATES, facet=True)
    keys = [columns[name] for name in watch.keys]
    return ResultTable("changes", "Changes since the last run", [*keys, state, *chain(*pairs)])


def changed_rows(watch: Watch, before: Reader, after: Reader) -> Iterator[pd.DataFrame]:
    """Yield a row for each key that came, went, or has another watched value, in order of key.

    They are found some SKUs at a time, so that two nights of a chain's items fit in memory.
    """
    names, readers = [*watch.keys, *watch.values], (before, after)
    every = [np.arange(each.size) for each in readers]
    skus = sorted(
        {
            sku
            for each, rows in zip(readers, every, strict=True)
            for sku in each.index.distinct(rows, "sku")
        }
    )
    codes = np.array([*skus, None], object)
    for some in np.array_split(codes, 1 + max(before.size, after.size) // _ROWS_AT_ONCE):
        earlier, later = (
            each.frame(
                each.index.among(rows, "sku", pa.array(some, pa.string())),
                [name for name in names if name in each.table.names],
            )
            .reindex(columns=names)
            .astype(object)
            for each, rows in zip(readers, every, strict=True)
        )
        earlier = earlier.rename(columns={name: f"previous_{name}" for name in watch.values})
        both = later.merge(earlier, how="outer", on=list(watch.keys), indicator="change")
        differs = np.zeros(len(both), bool)
        for name in watch.values:
            now, then = both[name], both[f"previous_{name}"]
            differs |= (now != then) & ~(now.isna() & then.isna())
        both["change"] = both["change"].astype(str).map(_MERGED)
        yield both[differs | (both["change"] != "changed")]
