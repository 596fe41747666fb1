"""The three steps of every run. Each is safe to repeat after a worker has died in it."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import pandas as pd
import pyarrow as pa
from sqlalchemy import delete, insert, select

from app import blocks
from app.database import now, reading, writing
from app.database.bulk import insert_rows
from app.errors import InvalidInputError
from app.formatting import count
from app.jobs import broker, lifecycle
from app.jobs.claims import Claim, has_queued_part
from app.jobs.models import Part, PartTable
from app.runs import doubts, storing
from app.runs.context import context_of, pin
from app.runs.models import STRETCHES, ResultBlock, ResultIndex, ResultRow, StoredTable
from app.runs.record import refusal_in_words
from app.runs.results import Results, ResultTable
from app.schedules import changes
from app.studies.definition import Tables
from app.studies.registry import find_study

_ROWS_AT_ONCE = 5000
# Each try at planning has part numbers of its own, so a worker on an old part loses its claim.
_NUMBERS_A_TRY = 1_000_000
_STRETCH = pa.schema(
    {"sku": pa.string()} | dict.fromkeys(["part", "position", "start", "rows"], pa.int32())
)


def plan(claim: Claim) -> None:
    """Read the catalogue at one moment, and queue each part as soon as it has what it needs.

    A second try reads another moment, so it throws away all that came of the first.
    """
    run, first = claim.job, (claim.attempt - 1) * _NUMBERS_A_TRY
    with writing() as session:
        claim.hold(session)
        session.execute(delete(Part).where(Part.job_id == run.id, Part.number != claim.number))
        for model in (PartTable, ResultBlock):
            session.execute(delete(model).filter_by(job_id=run.id))
    parts = 0
    with reading() as snapshot:
        run.context = pin(snapshot, run)
        study, context = find_study(run.subject), context_of(run, claim)
        try:
            study.check(snapshot, context.settings)
        except InvalidInputError as error:
            claim.fail(refusal_in_words(study.settings, error.faults), error.faults)
            return
        for tables in study.plan(snapshot, context):
            parts += 1
            _queue_part(claim, first + parts, tables)
    with writing() as session:
        claim.hold(session).context = run.context
        session.add(
            Part(job_id=run.id, number=first + parts + 1, step="combine", stage=1, status="waiting")
        )
        lifecycle.log(session, run.id, f"Split into {count(parts, 'part')}")
        claim.finish(session)


def _queue_part(claim: Claim, number: int, tables: Tables) -> None:
    run, inputs = claim.job, _part_tables(claim.job.id, "input", number, tables)
    with writing() as session:
        job = claim.hold(session)
        job.context, job.announced_at = run.context, now()
        announced = has_queued_part(session, run.id)
        session.add_all(
            [*inputs, Part(job_id=run.id, number=number, step="compute", status="queued")]
        )
    # One message at a time, or a short run would wait behind all of a long one's.
    if not announced:
        broker.announce(run.id)


def compute(claim: Claim) -> None:
    run, study = claim.job, find_study(claim.job.subject)
    tables = study.compute(
        _read_tables(claim, role="input", number=claim.number), context_of(run, claim)
    )
    stored_now = []
    for table in study.tables:
        if table.in_blocks and table.name in tables:
            # The rows are stored at once, and only their whereabouts go on to the last step.
            arrow = storing.as_arrow(table, tables[table.name])
            cut, tables[table.name] = storing.as_blocks(arrow, claim.number)
            key = {"job_id": run.id, "table_name": table.name, "part": claim.number}
            stored_now += [key | {"position": at, "data": data} for at, data in enumerate(cut)]
    outputs = _part_tables(run.id, "output", claim.number, tables)
    with writing() as session:
        claim.hold(session)
        session.add_all(outputs)
        if stored_now:
            session.connection().execute(insert(ResultBlock), stored_now)
        claim.finish(session)


def combine(claim: Claim) -> None:
    run, study = claim.job, find_study(claim.job.subject)
    outputs = _read_tables(claim, role="output")
    stretches = {each.name: outputs.pop(each.name, None) for each in study.tables if each.in_blocks}
    outcome = study.combine(outputs, context_of(run, claim))
    run.context = run.context | {"doubts": doubts.find(study, outcome, context_of(run, claim))}
    outcome = doubts.qualified(outcome, run)
    tables, context = list(study.tables), run.context
    with reading() as session:
        if previous := changes.previous_run(session, run):
            context = context | {"previous": changes.describe(previous)}
        if previous and study.watch:
            earlier = Results(session, previous)
            table, outcome.tables["changes"] = changes.changes_table(
                study, study.watch, earlier, outcome
            )
            tables.append(table)
    with writing() as session:
        claim.hold(session).context = context
        for model in (ResultRow, ResultIndex):
            session.execute(delete(model).filter_by(job_id=run.id))
    sizes = [
        _store_stretches(claim, table, stretches[table.name])
        if table.in_blocks
        else _store_rows(claim, table, outcome.tables.get(table.name))
        for table in tables
    ]
    with writing() as session:
        lifecycle.log(session, claim.hold(session).id, outcome.headline)
        session.add_all(
            StoredTable(
                job_id=run.id,
                table_name=table.name,
                position=position,
                label=table.label,
                columns=[asdict(column) for column in table.columns],
                in_blocks=table.in_blocks,
                rows=sizes[position],
            )
            for position, table in enumerate(tables)
        )
        if study.when_done:
            study.when_done(session, run.id)
        job = claim.finish(session)
        job.headline, job.summary, job.warnings = (
            outcome.headline,
            outcome.summary,
            outcome.warnings + context.get("left_out", []),
        )


def _store_rows(claim: Claim, table: ResultTable, frame: pd.DataFrame | None) -> int:
    arrow = storing.as_arrow(table, frame)
    for first in range(0, len(arrow), _ROWS_AT_ONCE):
        _insert(claim, ResultRow, table, storing.as_rows(arrow.slice(first, _ROWS_AT_ONCE), first))
    indexes = [{"name": name, "data": data} for name, data in storing.as_indexes(table, arrow)]
    _insert(claim, ResultIndex, table, indexes)
    return len(arrow)


def _store_stretches(claim: Claim, table: ResultTable, stretches: pd.DataFrame | None) -> int:
    frame = pd.DataFrame(stretches, columns=_STRETCH.names)
    data = blocks.encode(pa.Table.from_pandas(frame, _STRETCH, preserve_index=False))
    _insert(claim, ResultIndex, table, [{"name": STRETCHES, "data": data}])
    return int(frame["rows"].sum())


def _insert(claim: Claim, model: Any, table: ResultTable, rows: list[dict[str, Any]]) -> None:
    """Each batch has a transaction of its own, so that others can write in between."""
    with writing() as session:
        key = claim.hold(session).id, table.name
        values = [(*key, *row.values()) for row in rows]
        insert_rows(session, model.__table__, ["job_id", "table_name", *rows[0]], values)


def _part_tables(run_id: int, role: str, number: int, tables: Tables) -> list[PartTable]:
    return [
        PartTable(
            job_id=run_id,
            role=role,
            number=number,
            name=name,
            data=blocks.encode(pa.table({key: pa.array(each) for key, each in frame.items()})),
        )
        for name, frame in tables.items()
    ]


def _read_tables(claim: Claim, **which: Any) -> Tables:
    """Return the chosen part tables, those of one name joined in the order of their parts."""
    found = select(PartTable).filter_by(job_id=claim.job.id, **which).order_by(PartTable.number)
    pieces = defaultdict(list)
    with reading() as session:
        for piece in session.scalars(found):
            pieces[piece.name].append(blocks.decode(piece.data))
    return {name: _joined(tables) for name, tables in pieces.items()}


def _joined(tables: list[pa.Table]) -> pd.DataFrame:
    return pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)
