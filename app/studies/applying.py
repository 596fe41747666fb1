"""Writing a run's store levels to the listings, with a record of whose they are."""

from collections.abc import Callable

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit import receipts, trail
from app.base.errors import ConflictError
from app.catalog.models import SQL_TABLES
from app.database import reading, writing
from app.database.bulk import note_growth
from app.imports.guard import describe_changes, store_within_limits
from app.imports.report import Change, ImportReport
from app.jobs.models import Job
from app.levels import stored
from app.levels.models import APPLIED, REPLACED, Application
from app.runs.results import Results
from app.studies.preview import CHANGES_SHOWN, Levels, Preview, preview_of
from app.work.waiting import in_turn
from packwise.base.formatting import count, plain
from packwise.retail.tables import LISTINGS


class ListingsChangedError(ConflictError):
    """The listings are no longer as the preview showed them."""


def apply_levels(
    results: Results, *, previewed: str | None = None, tell: Callable[[str], None] | None = None
) -> ImportReport:
    """With the `mark` of a preview as `previewed`, it applies only if that preview still holds."""
    with in_turn(LISTINGS.name, tell=tell):
        with reading() as session:
            levels = Levels(session, results)
            preview = preview_of(session, levels)
        if previewed not in (None, preview.mark):
            raise ListingsChangedError(
                "Nothing was applied, because the listings have changed since the preview. "
                "Here is the new one."
            )
        report = _report(preview)
        if report.rows:
            # `results.run` may be a copy that hides the name of a wider run.
            run = results.session.get_one(Job, results.run.id)
            with writing() as session:
                _store(session, run, levels, report)
                receipts.keep(session, report.model_dump())
            for table in (stored.LISTED, APPLIED, REPLACED):
                note_growth(table, report.rows)
        return report


def _report(preview: Preview) -> ImportReport:
    """Say what applying does as an import of the same levels would."""
    changes = [
        Change(key=each.key, field=name, before=plain(each.before[name]), after=plain(after))
        for each in preview.changes
        for name, after in each.after.items()
        if not each.added and after != each.before[name]
    ]
    return ImportReport(
        table=LISTINGS.name,
        rows=preview.rows,
        added=preview.added,
        updated=preview.changed + preview.unchanged,
        unchanged=preview.unchanged,
        notes=preview.notes,
        changes=changes[:CHANGES_SHOWN],
        new_rows={LISTINGS.name: preview.added} if preview.added else {},
    )


def _store(session: Session, run: Job, levels: Levels, report: ImportReport) -> None:
    own = set(session.scalars(select(Application.id).filter_by(run_id=run.id)))
    if own:
        stored.keep_edits(session, run.id)
    application = Application(
        run_id=run.id, study=run.subject, run_name=run.name, run_departments=run.departments
    )
    session.add(application)
    session.flush()
    skus, detail = set(), describe_changes(session, LISTINGS, next(iter(levels)))
    for batch in levels:
        held = stored.held_for(session, batch)
        store_within_limits(session, LISTINGS, batch)
        stored.record(session, application.id, zip(batch, held, strict=True), own)
        skus |= {row["sku"] for row in batch}
    catalogue = session.execute(select(*SQL_TABLES["skus"].c["sku", "department"]))
    application.departments = list({department for sku, department in catalogue if sku in skus})
    done = f"Applied run {run.id} to {count(report.rows, 'listing')}, {report.added:,} of them new."
    trail.record(session, "data", " ".join([done, *report.notes, detail]).strip())
