"""Noting what each finished run found, for a dashboard that outlives the run."""

from sqlalchemy import Date, literal, select
from sqlalchemy.orm import Session

from app.catalog.models import SQL_TABLES
from app.database import insert, now
from app.jobs.models import Job
from app.negotiation.models import CountedRun, Finding
from app.runs.models import ResultRow
from app.studies.remarks import is_what_if
from app.studies.ship_packs.tables import RECOMMENDATIONS


def note_findings(session: Session, run_id: int) -> None:
    month, skus = now().date().replace(day=1), SQL_TABLES["skus"]
    of_run = (ResultRow.job_id == run_id) & (ResultRow.table_name == RECOMMENDATIONS.name)
    position = RECOMMENDATIONS.names.index
    found = select(
        ResultRow.sku,
        literal(month, Date),
        literal(run_id),
        ResultRow.cells[position("current_pack")].as_integer(),
        ResultRow.cells[position("saving")].as_float(),
    )
    figures = ["run_id", "current_pack", "saving"]
    # In order of SKU, runs that end together wait for each other instead of deadlocking.
    rows = insert(Finding).from_select(
        ["sku", "month", *figures], found.where(of_run).order_by(ResultRow.sku)
    )
    latest = {name: rows.excluded[name] for name in figures}
    if not is_what_if(session.get_one(Job, run_id)):
        session.execute(rows.on_conflict_do_update(index_elements=["sku", "month"], set_=latest))
    departments = select(skus.c.department).join(ResultRow, ResultRow.sku == skus.c.sku)
    covered = sorted(filter(None, session.scalars(departments.where(of_run).distinct())))
    session.execute(insert(CountedRun).values(month=month, departments=covered))
