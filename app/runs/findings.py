"""Noting what each finished run found, for a dashboard that outlives the run."""

from sqlalchemy.orm import Session

from app.database import Base, now
from app.database.bulk import insert_rows
from app.jobs.models import Job
from app.runs.models import CountedRun, Finding
from app.runs.submitting import is_what_if
from packwise.studies.definition import Outcome


def note_findings(session: Session, run: Job, outcome: Outcome) -> None:
    month, found = now().date().replace(day=1), outcome.tables["recommendations"]
    # In order of SKU, runs that end together wait for each other instead of deadlocking.
    figures = found.sort_values("sku")[["sku", "current_pack", "saving"]].itertuples(index=False)
    rows = [(sku, month, run.id, int(pack), float(saving)) for sku, pack, saving in figures]
    if rows and not is_what_if(run):
        names = ["sku", "month", "run_id", "current_pack", "saving"]
        insert_rows(
            session, Base.metadata.tables[Finding.__tablename__], names, rows, replacing=True
        )
    covered = sorted(set(found["department"].dropna()))
    session.add(CountedRun(month=month, departments=covered))


WHEN_DONE = {"ship-packs": note_findings}
"""What each study writes in the transaction that completes a run."""
