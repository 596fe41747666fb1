"""Writing a run's store levels to the listings, where later runs use them."""

from app.catalog.tables import LISTINGS
from app.errors import ConflictError
from app.imports.loading import Observer, load_records
from app.imports.report import ImportReport
from app.runs.results import Results
from app.studies.registry import find_study


def apply_levels(results: Results) -> ImportReport:
    study = find_study(results.run.subject)
    if study.levels is None:
        raise ConflictError(f"{study.title} sets no store levels, so there are none to apply.")
    return load_records(LISTINGS, list(study.levels(results)), Observer())
