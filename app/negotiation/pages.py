"""Pages for decisions and their dashboard, and for what the desk sends and hands out."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.base.csv_text import csv_chunks
from app.base.errors import ConflictError
from app.costs import saved
from app.database.paging import Query
from app.jobs.models import Job
from app.negotiation import charts, dashboard, deciding, decisions, desk, preparing
from app.negotiation.models import Decision
from app.negotiation.offers import Offer
from app.negotiation.terms import COLUMNS, STATUS_WORDS, DecisionEntry, Terms, Verdict
from app.web import forms
from app.web.dependencies import Form, Id, Reading
from app.web.downloads import csv_download
from app.web.edits import Edit, StaleFormError, labels_of
from app.web.grid import Grid, page_query
from app.web.rendering import redirect, render
from app.web.run_dependencies import TheResults
from packwise.base.errors import Fault, InvalidInputError
from packwise.base.formatting import count

router = APIRouter()
router.include_router(preparing.router)


@router.get("/decisions")
def show_decisions(request: Request, session: Reading) -> Response:
    months, query = dashboard.months(session), page_query(request.query_params, COLUMNS)
    currency = saved.parameters(session).currency
    grid = Grid(
        label="Decisions",
        columns=COLUMNS,
        page=decisions.page(session, replace(query, sort=query.sort or "-changed_at")),
        query=query,
        currency=currency,
        facets={"status": list(STATUS_WORDS), "supplier": decisions.suppliers(session)},
        link=lambda row: f"/decisions/{row['id']}",
        download="/decisions.csv",
    )
    counts = {
        status: decisions.page(session, Query(filters={"status": status}, limit=0)).total
        for status in STATUS_WORDS
    }
    chart = charts.by_month(months[-24:], currency)
    variables = {"months": months, "month_chart": chart, "counts": counts, "currency": currency}
    return render(request, "negotiation/decisions.html", 200, grid=grid, **variables)


@router.get("/decisions.csv")
def download_decisions(request: Request, session: Reading) -> Response:
    query = replace(page_query(request.query_params, COLUMNS), limit=None, offset=0)
    chunks = csv_chunks(list(DecisionEntry.model_fields), decisions.page(session, query).items)
    return csv_download(chunks, "decisions.csv")


@router.get("/decisions/{decision_id}")
def edit_decision(request: Request, decision_id: Id, session: Reading) -> Response:
    decision = decisions.find(session, decision_id)
    return _decision_page(request, session, decision, Edit.of(_typed(decision)))


@router.post("/decisions/{decision_id}")
def save_decision(request: Request, decision_id: Id, form: Form, session: Reading) -> Response:
    decision, edit = (
        decisions.find(session, decision_id),
        Edit.sent(form, forms.typed_in(Terms, form)),
    )
    try:
        terms = Terms.parse(forms.to_values(Terms, edit.typed)).model_dump()
        # A date left as it was gives way to today's if the status changes.
        changes = {k: v for k, v in terms.items() if (k, v) != ("date", decision.date)}
        deciding.amend(
            decision_id,
            changes,
            lambda stored: edit.require_current(_typed(stored), labels_of(Terms)),
        )
    except StaleFormError as stale:
        return _decision_page(request, session, decision, stale.edit)
    except InvalidInputError as error:
        return _decision_page(request, session, decision, edit, error.faults)
    return redirect("/decisions", f"The decision on {decision.sku} is saved.")


@router.post("/decisions/{decision_id}/withdraw")
def withdraw_proposal(decision_id: Id, form: Form) -> Response:
    def check(stored: Decision) -> None:
        if (edit := Edit.sent(form, {})).seen and edit.changed(_typed(stored)):
            raise ConflictError(
                "This proposal was changed after you opened it. Look at it again first."
            )

    deciding.withdraw(decision_id, check)
    return redirect("/decisions", "The proposal is withdrawn.")


@router.post("/runs/{run_id}/decisions")
def decide_offer(request: Request, results: TheResults, form: Form) -> Response:
    """Work out or record the offer as its boxes stand.

    A supplier's offer changes many SKUs, so it is recorded only once it has been worked out.
    """
    key = {name: str(form[name]) for name in ("sku", "supplier") if name in form}
    offered, typed = forms.typed_in(Offer, form), forms.typed_in(Verdict, form)
    terms = {name: texts[0] for name, texts in offered.items() if any(texts)}
    verdict_terms = {name: texts[0] for name, texts in typed.items() if any(texts)}
    opened, back = (
        desk.open_desk(results, key),
        f"/runs/{results.run.id}/desk?{urlencode(key | terms)}",
    )
    again = f"{back}&{urlencode(verdict_terms)}"
    if "work_out" in form:
        return redirect(f"{again}#offer")
    if opened.supplier and (edit := Edit.sent(form, offered)).seen and edit.changed(offered):
        return redirect(
            again,
            "Nothing is recorded yet. Here is what the new offer comes to: check it, and record "
            "it.",
        )
    try:
        offer = Offer.parse(forms.to_values(Offer, offered))
        verdict = Verdict.parse(forms.to_values(Verdict, typed))
        skus = count(deciding.decide_offer(opened, offer, verdict), "SKU")
    except InvalidInputError as error:
        fields = forms.build(Offer, offered, error.faults) + desk.verdict_fields(
            typed, error.faults
        )
        return render(
            request,
            "negotiation/refused.html",
            422,
            action=request.url.path,
            hidden=key,
            fields=fields,
            edit=Edit.sent(form, offered),
        )
    return redirect(back, f"Recorded as {verdict.status} for {skus}.")


@router.get("/runs/{run_id}/request.csv")
def download_requests(request: Request, results: TheResults) -> Response:
    requests = desk.requests(desk.open_desk(results, request.query_params))
    return csv_download(csv_chunks(desk.REQUEST_COLUMNS, requests), "pack-requests.csv")


def _typed(decision: Decision) -> forms.Typed:
    return forms.to_typed(Terms, DecisionEntry.model_validate(decision).model_dump())


def _decision_page(
    request: Request,
    session: Reading,
    decision: Decision,
    edit: Edit,
    faults: Sequence[Fault] = (),
) -> Response:

    return render(
        request,
        "negotiation/decision.html",
        edit.status(bool(faults)),
        edit=edit,
        decision=decision,
        fields=forms.build(Terms, edit.typed, faults),
        run_exists=bool(decision.run_id and session.get(Job, decision.run_id)),
    )
