"""Pages for the history of runs, and for one run while it works and once it is done."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from app.jobs import lifecycle
from app.levels.in_force import standing
from app.runs.record import settings_in_words
from app.runs.results import Results
from app.runs.slices import open_results
from app.studies import apply_pages
from app.studies.registry import pages_of
from app.web import run_downloads
from app.web.dependencies import Reading
from app.web.grid import page_query
from app.web.job_pages import history_grid, job_page
from app.web.rendering import redirect, render
from app.web.result_grid import result_grid
from app.web.run_dependencies import TheResults, TheRun, TheWholeRun
from packwise.base.errors import NotFoundError
from packwise.studies.defaults import old_methods
from packwise.studies.registry import STUDIES, find_study

router = APIRouter(prefix="/runs")
router.include_router(apply_pages.router)


@router.get("")
def show_history(request: Request, session: Reading) -> Response:
    titles = {study.name: study.title for study in STUDIES.values()}
    grid = history_grid(session, "run", request.query_params, "Study", titles)
    return render(request, "runs/history.html", grid=grid)


@router.get("/{run_id}")
def show_run(request: Request, run: TheRun, session: Reading) -> Response:
    if run.status != "done":
        return job_page(request, session, run, find_study(run.subject).title)
    return show_view(request, open_results(session, run), "result")


@router.post("/{run_id}/cancel")
def cancel_run(run: TheWholeRun) -> Response:
    if run.active:
        lifecycle.cancel(run.id)
    return redirect(f"/runs/{run.id}")


@router.post("/{run_id}/delete")
def delete_run(run: TheWholeRun) -> Response:
    lifecycle.remove(run.id, "run")
    return redirect("/runs", f"Run {run.id} is deleted.")


@router.get("/{run_id}/workbook")
def download_workbook(results: TheResults) -> Response:
    return run_downloads.workbook_xlsx(results)


@router.get("/{run_id}/tables/{name}.csv")
def download_table(request: Request, results: TheResults, name: str) -> Response:
    query = page_query(request.query_params, results.table(name).columns)
    return run_downloads.table_csv(results, name, replace(query, limit=None, offset=0))


@router.get("/{run_id}/tables/{name}")
def show_table(request: Request, results: TheResults, name: str) -> Response:
    grid = result_grid(results, name, request.query_params)
    return _render(request, results, "runs/table.html", {"grid": grid})


@router.get("/{run_id}/{view}")
def show_view(request: Request, results: TheResults, view: str) -> Response:
    study = find_study(results.run.subject)
    views = pages_of(study.name).views
    if view != "result" and view not in views:
        raise NotFoundError("This run has no such page.")
    if view not in views or not (results.whole or study.shared):
        grid = result_grid(results, next(iter(results.tables)), request.query_params)
        return _render(request, results, "runs/plain.html", {"grid": grid})
    variables = views[view](results, request.query_params)
    return _render(request, results, f"studies/{study.name}/{view}.html", variables)


def _render(request: Request, results: Results, template: str, own: dict[str, Any]) -> Response:
    run = results.run
    shared: dict[str, Any] = {
        "run": run,
        "results": results,
        "summary": results.summary,
        "currency": results.currency,
        "study": find_study(run.subject),
        "study_pages": pages_of(run.subject),
        "standing": standing(results.session, run.id),
        "old_methods": old_methods(find_study(run.subject).settings, run.settings),
        "record": settings_in_words(results),
        "log": lifecycle.log_lines(results.session, run.id) if results.whole else [],
    }
    return render(request, template, **(shared | own))
