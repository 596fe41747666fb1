"""REST routes for studies, runs and results."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from app.audit import receipts
from app.database import reading
from app.imports.report import ImportReport
from app.jobs import lifecycle
from app.jobs.history import jobs_page
from app.jobs.models import Job, Status
from app.jobs.schemas import JobState, LogEntry
from app.levels.in_force import AppliedRun, in_force
from app.mail import sending
from app.runs.slices import open_results
from app.runs.submitting import prepare_run, queue_run
from app.studies.applying import apply_levels
from app.studies.preview import Levels, Preview, preview_of
from app.studies.undoing import Undoing, undo_levels
from app.web import run_downloads
from app.web.dependencies import Id, IdempotencyKey, Listing, Paging, Reading, filters_in
from app.web.run_dependencies import TheResults, TheRun, TheWholeRun
from packwise.base.settings import Text
from packwise.studies.registry import STUDIES

router = APIRouter(tags=["Runs"])


class StudyInfo(BaseModel):
    name: str
    title: str
    settings_schema: dict[str, Any]
    tables: dict[str, list[str]]


class RunRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    study: Text = Field(examples=["ship-packs"])
    settings: dict[str, Any] = Field(
        default={}, description="The study's settings, and any cost parameter to override."
    )
    name: Text | None = None
    notify: list[str] = Field([], description="Email addresses to tell when it ends.")


class RunState(JobState):
    study: str = Field(validation_alias="subject")
    schedule_id: int | None
    costs: dict[str, Any] | None = Field(None, description="The rates used, once it has started.")


def run_state(run: Job) -> RunState:
    return RunState.model_validate(run).model_copy(update={"costs": run.context.get("costs")})


@router.get("/studies")
def list_studies() -> list[StudyInfo]:
    return [
        StudyInfo(
            name=study.name,
            title=study.title,
            settings_schema=study.settings.model_json_schema(),
            tables={table.name: table.names for table in study.tables},
        )
        for study in STUDIES.values()
    ]


@router.post("/runs", status_code=202)
def start_run(
    body: RunRequest, response: Response, idempotency_key: IdempotencyKey = None
) -> RunState:
    """Queue a run. Repeating a request with its `Idempotency-Key` returns the same run."""

    def start() -> int:
        return queue_run(prepare_run(body.study, body.settings, body.name, body.notify)).id

    return started(receipts.once(idempotency_key, body.model_dump(), start), response)


def started(run_id: int, response: Response) -> RunState:
    response.headers["Location"] = f"/api/v1/runs/{run_id}"
    with reading() as session:
        run = lifecycle.find(session, run_id)
    state = run_state(run)
    state.warnings += sending.warnings_for(run.notify)
    return state


@router.get("/runs")
def list_runs(
    session: Reading, query: Paging, study: Text | None = None, status: Status | None = None
) -> Listing[RunState]:
    """List runs, newest first."""
    filters = {name: value for name, value in (("subject", study), ("status", status)) if value}
    runs, total = jobs_page(session, "run", replace(query, filters=filters))
    return Listing(items=[run_state(run) for run in runs], total=total)


@router.get("/runs/{run_id}")
def get_run(run: TheRun, session: Reading) -> RunState:
    if run.status != "done":
        return run_state(run)
    seen = open_results(session, run)
    shown = {"headline": seen.headline, "summary": seen.summary, "warnings": seen.warnings}
    return run_state(run).model_copy(update=shown)


@router.get("/runs/{run_id}/log")
def get_run_log(run: TheWholeRun, session: Reading) -> list[LogEntry]:
    return [LogEntry.model_validate(line) for line in lifecycle.log_lines(session, run.id)]


@router.post("/runs/{run_id}/cancel")
def cancel_run(run: TheWholeRun) -> RunState:
    return run_state(lifecycle.cancel(run.id))


@router.get("/runs/{run_id}/apply")
def preview_apply(results: TheResults, session: Reading) -> Preview:
    """Say what applying the run would change, and what became of its levels if it was applied."""
    return preview_of(session, Levels(session, results))


@router.post("/runs/{run_id}/apply")
def apply_run(results: TheResults, idempotency_key: IdempotencyKey = None) -> ImportReport:
    """Write the run's store levels to `listings`, but for SKUs and stores deleted since."""
    report = receipts.once(
        idempotency_key, None, lambda: apply_levels(results).model_dump(), "apply", results.run.id
    )
    return ImportReport.model_validate(report)


@router.delete("/runs/{run_id}/apply")
def undo_apply(run_id: Id, dry_run: bool = False) -> Undoing:
    """Put back the levels that the run replaced, even if it is deleted. Edits since are kept."""
    return undo_levels(run_id, dry_run)


@router.get("/listings/applied")
def list_applied_runs(session: Reading) -> Listing[AppliedRun]:
    """List the runs whose levels are in force in the listings, the last applied first."""
    applied = in_force(session)
    return Listing(items=applied, total=len(applied))


@router.delete("/runs/{run_id}", status_code=204)
def delete_run(run: TheWholeRun) -> None:
    lifecycle.remove(run.id, "run")


@router.get("/runs/{run_id}/workbook", response_class=Response)
def get_workbook(results: TheResults) -> Response:
    """Download the run as XLSX."""
    return run_downloads.workbook_xlsx(results)


@router.get("/runs/{run_id}/tables/{name}", response_model=Listing[dict[str, Any]])
def get_table(
    name: str,
    request: Request,
    results: TheResults,
    query: Paging,
    answer_as: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> Any:
    """Page through a result table. Any text column is a filter, as in `?supplier=Acme`.

    `?format=csv`, `Accept: text/csv` or `.csv` after the name gives every row as CSV.
    """
    table = results.table(name.removesuffix(".csv"))
    query = replace(query, filters=filters_in(request, table.columns))
    if answer_as == "csv" or table.name != name or "text/csv" in request.headers.get("accept", ""):
        whole = query if "limit" in request.query_params else replace(query, limit=None)
        return run_downloads.table_csv(results, table.name, whole)
    return results.page(name, query)
