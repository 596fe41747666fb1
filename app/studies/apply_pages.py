"""Pages to preview a run's store levels, apply them and undo that."""

from fastapi import APIRouter, Request, Response

from app.database import reading
from app.jobs.visibility import find_visible
from app.levels.models import LEVELS
from app.runs.results import Results
from app.studies.applying import ListingsChangedError, apply_levels
from app.studies.preview import Levels, preview_of
from app.studies.undoing import undo_levels
from app.web.dependencies import Form, Id, Reading
from app.web.rendering import redirect, render
from app.web.run_dependencies import TheResults
from packwise.base.errors import NotFoundError
from packwise.base.formatting import count
from packwise.retail.tables import LISTINGS
from packwise.studies.registry import find_study

router = APIRouter()


@router.get("/{run_id}/apply")
def show_preview(request: Request, results: TheResults) -> Response:
    return _preview_page(request, results)


@router.post("/{run_id}/apply")
def apply_run(request: Request, results: TheResults, form: Form) -> Response:
    try:
        report = apply_levels(results, previewed=str(form.get("previewed", "")) or None)
    except ListingsChangedError as error:
        return _preview_page(request, results, str(error))
    applied = f"Applied to {count(report.rows, 'listing')}."
    return redirect(f"/runs/{results.run.id}", " ".join([applied, *report.notes]))


@router.post("/{run_id}/undo")
def undo_run(run_id: Id, session: Reading) -> Response:
    try:
        page = f"/runs/{find_visible(session, run_id, 'run').id}"
    except NotFoundError:
        page = "/data/listings"
    return redirect(page, undo_levels(run_id).headline)


def _preview_page(request: Request, results: Results, error: str = "") -> Response:
    with reading() as session:
        preview = preview_of(session, Levels(session, results))
    shown = {name for change in preview.changes for name in change.after}
    return render(
        request,
        "runs/apply.html",
        status=409 if error else 200,
        run=results.run,
        whole=results.whole,
        study=find_study(results.run.subject),
        preview=preview,
        fields=[LISTINGS.by_name[name] for name in LEVELS if name in shown],
        error=error,
    )
