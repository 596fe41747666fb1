"""The steps of every run. Each is safe to repeat after a worker has died in it."""

from sqlalchemy import delete, insert

from app.database import now, reading, writing
from app.jobs import broker, lifecycle
from app.jobs.claims import Claim, has_queued_part
from app.jobs.models import Part, PartTable
from app.runs import changes, pooling
from app.runs.context import context_of, pin
from app.runs.findings import WHEN_DONE
from app.runs.models import ResultBlock
from app.runs.parts import part_tables, read_tables
from app.runs.readers import InColumns
from app.runs.record import refusal_in_words
from app.runs.results import Results
from app.runs.source import StoredSource
from app.runs.storing import ResultWriter, as_blocks
from packwise.base.errors import InvalidInputError
from packwise.base.formatting import count
from packwise.studies import doubts
from packwise.studies.registry import find_study
from packwise.studies.running import combine_parts, compute_part, input_warnings, plan_parts
from packwise.studies.tables import Tables

# Each try at planning has part numbers of its own, so a worker on an old part loses its claim.
_NUMBERS_A_TRY = 1_000_000
_AFTER_POOLING = 2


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
    parts = stage = 0
    with reading() as snapshot:
        source = StoredSource(snapshot)
        implied = run.context.get("implied", [])
        run.context = pin(snapshot, source, run) | {"implied": implied}
        study, context = find_study(run.subject), context_of(run, claim)
        try:
            study.check(source, context.settings)
        except InvalidInputError as error:
            claim.fail(refusal_in_words(study.settings, error.faults), error.faults)
            return
        run.context["left_out"] = implied + input_warnings(study, source, context)
        for step, tables in pooling.steps_needed(claim, snapshot, context):
            parts, stage = parts + 1, _AFTER_POOLING
            _queue_part(
                claim, Part(number=first + parts, step=step, stage=int(step == "pool")), tables
            )
        for tables in plan_parts(study, source, context):
            parts += 1
            _queue_part(claim, Part(number=first + parts, step="compute", stage=stage), tables)
    with writing() as session:
        claim.hold(session).context = run.context
        session.add(
            Part(
                job_id=run.id,
                number=first + parts + 1,
                step="combine",
                stage=stage + 1,
                status="waiting",
            )
        )
        lifecycle.log(session, run.id, f"Split into {count(parts, 'part')}")
        claim.finish(session)


def _queue_part(claim: Claim, part: Part, tables: Tables) -> None:
    """A part of a later stage waits until all before it are done."""
    run, inputs = claim.job, part_tables(claim.job.id, "input", part.number, tables)
    part.job_id, part.status = run.id, "waiting" if part.stage else "queued"
    with writing() as session:
        job = claim.hold(session)
        job.context, job.announced_at = run.context, now()
        announced = has_queued_part(session, run.id)
        session.add_all([*inputs, part])
    # One message at a time, or a short run would wait behind all of a long one's.
    if not announced and not part.stage:
        broker.announce(run.id)


def compute(claim: Claim) -> None:
    run, study = claim.job, find_study(claim.job.subject)
    part = read_tables(claim, role="input", number=claim.number)
    written, tables = compute_part(study, part, context_of(run, claim))
    stored_now = []
    for table in (each for each in study.tables if each.name in written):
        # The rows are stored at once, and only their whereabouts go on to the last step.
        rows, tables[table.name] = as_blocks(run.id, table, written[table.name], claim.number)
        stored_now += rows
    outputs = part_tables(run.id, "output", claim.number, tables)
    with writing() as session:
        claim.hold(session)
        session.add_all(outputs)
        if stored_now:
            session.connection().execute(insert(ResultBlock), stored_now)
        claim.finish(session)


def combine(claim: Claim) -> None:
    run, study = claim.job, find_study(claim.job.subject)
    outputs, context = read_tables(claim, role="output"), context_of(run, claim)
    stretches = {
        each.name: outputs.pop(each.name, None) for each in study.tables if each.from_parts
    }
    outcome = combine_parts(study, outputs, context)
    with reading() as session:
        found = doubts.find(study, outcome, StoredSource(session), context)
        previous = changes.previous_run(session, run)
    outcome = doubts.qualified(study, outcome, found)
    writer = ResultWriter(claim, kept=stretches)
    for table in study.tables:
        if table.from_parts:
            writer.adopt(table, stretches[table.name])
        else:
            writer.write(table, [outcome.tables.get(table.name)])
    if previous and (watch := study.watch):
        (watched,) = (each for each in study.tables if each.name == watch.table)
        with reading() as session:
            before = Results(session, previous).reader(watch.table)
            after = InColumns(session, run, watched, writer.sizes[watch.table])
            writer.write(
                changes.changes_table(watch, watched), changes.changed_rows(watch, before, after)
            )
    with writing() as session:
        lifecycle.log(session, claim.hold(session).id, outcome.headline)
        writer.publish(session)
        if study.name in WHEN_DONE:
            WHEN_DONE[study.name](session, run, outcome)
        job = claim.finish(session)
        job.context = (
            run.context
            | {"doubts": found}
            | ({"previous": changes.describe(previous)} if previous else {})
        )
        job.headline, job.summary = outcome.headline, outcome.summary
        job.warnings = outcome.warnings + run.context.get("left_out", [])
