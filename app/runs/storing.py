"""Storing a run's tables, out of sight until the run is done."""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import delete, insert
from sqlalchemy.orm import Session

from app.database import blocks, writing
from app.jobs.claims import Claim
from app.jobs.models import RunSku
from app.runs.models import STRETCHES, ResultBlock, ResultIndex, StoredTable
from packwise.studies.tables import ResultTable

_ROWS_A_BLOCK = 2048
_STRETCH = pa.schema(
    {"sku": pa.string()} | dict.fromkeys(["part", "position", "start", "rows"], pa.int32())
)


class ResultWriter:
    """Each write has a transaction of its own, so that others can write in between."""

    def __init__(self, claim: Claim, kept: Collection[str]) -> None:
        """Clear away any earlier try, but for the tables that the parts have `kept`."""
        self._claim, self._run_id = claim, claim.job.id
        self._tables: list[ResultTable] = []
        self._skus: set[str] = set()
        self.sizes: dict[str, int] = {}
        with writing() as session:
            claim.hold(session)
            session.execute(delete(ResultIndex).filter_by(job_id=self._run_id))
            others = ResultBlock.table_name.not_in(list(kept))
            session.execute(delete(ResultBlock).filter_by(job_id=self._run_id).where(others))

    def write(self, table: ResultTable, frames: Iterable[pd.DataFrame | None]) -> None:
        stretches: list[pd.DataFrame] = []
        for arrow in map(table.as_arrow, frames):
            for start in range(0, len(arrow), _ROWS_A_BLOCK):
                rows, found = as_blocks(
                    self._run_id, table, arrow.slice(start, _ROWS_A_BLOCK), len(stretches)
                )
                self._insert(ResultBlock, rows)
                stretches.append(found)
        self.adopt(table, pd.concat(stretches) if stretches else None)

    def adopt(self, table: ResultTable, stretches: pd.DataFrame | None) -> None:
        """Take in a table whose blocks are stored, given where its rows lie."""
        frame = pd.DataFrame(stretches, columns=_STRETCH.names)
        if not table.in_blocks:
            self._skus |= set(frame["sku"].dropna())
            # Its rows are found by their ranks, so only the size of each part is needed.
            frame = (
                frame.groupby("part", as_index=False)["rows"]
                .sum()
                .assign(sku=None, position=0, start=0)
            )
        data = blocks.encode(pa.Table.from_pandas(frame, _STRETCH, preserve_index=False))
        key = {"job_id": self._run_id, "table_name": table.name, "name": STRETCHES}
        self._insert(ResultIndex, [key | {"data": data}])
        self._tables.append(table)
        self.sizes[table.name] = int(frame["rows"].sum())

    def publish(self, session: Session) -> None:
        session.add_all(
            StoredTable(
                job_id=self._run_id,
                table_name=table.name,
                position=position,
                label=table.label,
                columns=[asdict(column) for column in table.columns],
                in_blocks=table.in_blocks,
                order=list(table.order),
                rows=self.sizes[table.name],
            )
            for position, table in enumerate(self._tables)
        )
        if skus := [{"job_id": self._run_id, "sku": sku} for sku in sorted(self._skus)]:
            session.connection().execute(insert(RunSku), skus)

    def _insert(self, model: Any, rows: list[dict[str, Any]]) -> None:
        with writing() as session:
            self._claim.hold(session)
            session.connection().execute(insert(model), rows)


def as_blocks(
    run_id: int, table: ResultTable, arrow: pa.Table, part: int
) -> tuple[list[dict[str, Any]], pd.DataFrame]:
    """Return the values of each `ResultBlock` of a part's rows, and where each SKU's rows lie."""
    skus = arrow["sku"] if "sku" in table.names else pa.chunked_array([pa.nulls(len(arrow))])
    skus = skus.cast(pa.string()).combine_chunks()
    codes = skus.dictionary_encode(null_encoding="encode").indices.to_numpy()
    size = _ROWS_A_BLOCK if table.in_blocks else max(len(arrow), 1)
    cuts = np.arange(0, len(arrow), size)
    starts = np.union1d(np.flatnonzero(codes[1:] != codes[:-1]) + 1, cuts)
    stretches = {
        "sku": skus.take(starts).to_pandas(),
        "part": part,
        "position": starts // size,
        "start": starts % size,
        "rows": np.diff(starts, append=len(arrow)),
    }
    pieces = (
        [arrow.slice(at, size) for at in cuts]
        if table.in_blocks
        else [arrow.select([name]) for name in table.names if len(arrow)]
    )
    key = {"job_id": run_id, "table_name": table.name, "part": part}
    rows = [key | {"position": at, "data": blocks.encode(each)} for at, each in enumerate(pieces)]
    return rows, pd.DataFrame(stretches)
