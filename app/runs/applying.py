"""Writing a run's store levels to the listings, where later runs use them."""

from app.audit import receipts
from app.catalog import rows
from app.catalog.reuse import reused_since
from app.catalog.tables import LISTINGS
from app.database import reading
from app.errors import ConflictError, some
from app.formatting import count
from app.imports.loading import Observer, load_records
from app.imports.report import ImportReport
from app.jobs.waiting import in_turn
from app.runs.results import Results
from app.studies.registry import find_study


def apply_levels(results: Results) -> ImportReport:
    study = find_study(results.run.subject)
    if study.levels is None:
        raise ConflictError(f"{study.title} sets no store levels, so there are none to apply.")
    levels = list(study.levels(results))
    with in_turn(LISTINGS.name):
        with reading() as session:
            skus = rows.all_codes(session, "skus") - reused_since(session, results.run.id)
            stores = rows.all_codes(session, "stores")
        notes = [
            f"Left out, as deleted since the run: {count(len(gone), label)} ({some(gone)})."
            for name, label, known in (("sku", "SKU", skus), ("store", "store", stores))
            if (gone := sorted({row[name] for row in levels} - known))
        ]
        kept = [row for row in levels if row["sku"] in skus and row["store"] in stores]
        keep = Observer(lambda session, report: receipts.keep(session, report.model_dump()))
        return load_records(LISTINGS, kept, keep, notes)
