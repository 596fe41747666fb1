"""REST routes for the desk, decisions and the dashboard."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import AfterValidator, BaseModel

from app.audit import receipts
from app.database import reading
from app.negotiation import dashboard, deciding, decisions
from app.negotiation.models import Status
from app.negotiation.offers import Appraisal, Desk, Offer, PackValue
from app.negotiation.terms import DecisionChanges, DecisionEntry, NewDecision
from app.web.dependencies import Id, IdempotencyKey, Listing, Paging, Reading
from app.web.run_dependencies import TheResults
from packwise.base.settings import Text

router = APIRouter(tags=["Negotiation"])


def _within_reason(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2999:
        raise ValueError("must be between the years 1900 and 2999")
    return moment


class DeskQuery(Offer):
    sku: Text | None = None
    supplier: Text | None = None


class DeskState(BaseModel):
    offer: Appraisal
    packs: list[PackValue]


@router.get("/runs/{run_id}/desk")
def get_desk(results: TheResults, query: Annotated[DeskQuery, Query()]) -> DeskState:
    """Value an offer, and every pack, for one `sku` or one `supplier` of a ship-pack run."""
    desk = Desk.open(results, query.sku, query.supplier)
    return DeskState(offer=desk.appraise(query), packs=desk.every_pack())


@router.get("/decisions", response_model=Listing[DecisionEntry])
def list_decisions(
    session: Reading,
    query: Paging,
    status: Status | None = None,
    sku: Text | None = None,
    supplier: Text | None = None,
    changed_since: Annotated[datetime, AfterValidator(_within_reason)] | None = None,
    include_superseded: bool = False,
) -> Any:
    """List decisions, oldest first. `status=agreed` gives at most one for each SKU.

    `changed_since` includes that moment, and is in UTC unless it names a zone.
    """
    chosen = {"status": status, "sku": sku, "supplier": supplier}
    query = replace(query, filters={name: value for name, value in chosen.items() if value})
    return decisions.page(session, query, changed_since, include_superseded)


@router.post("/decisions", status_code=201)
def add_decision(
    body: NewDecision, response: Response, idempotency_key: IdempotencyKey = None
) -> DecisionEntry:
    """Record a decision. It takes the place of the SKU's open proposal, if there is one."""
    request = body.model_dump(mode="json")
    made = receipts.once(idempotency_key, request, lambda: deciding.decide(body).id, "decisions")
    response.headers["Location"] = f"/api/v1/decisions/{made}"
    with reading() as session:
        return get_decision(made, session)


@router.get("/decisions/months")
def list_decision_months(session: Reading) -> list[dashboard.Month]:
    """The dashboard: runs, and the savings found, agreed and still open."""
    return dashboard.months(session)


@router.get("/decisions/{decision_id}")
def get_decision(decision_id: Id, session: Reading) -> DecisionEntry:
    return DecisionEntry.model_validate(decisions.find(session, decision_id))


@router.patch("/decisions/{decision_id}")
def change_decision(decision_id: Id, body: DecisionChanges) -> DecisionEntry:
    changed = deciding.amend(decision_id, body.model_dump(exclude_unset=True))
    return DecisionEntry.model_validate(changed)


@router.delete("/decisions/{decision_id}", status_code=204)
def withdraw_decision(decision_id: Id) -> None:
    """Delete a proposal."""
    deciding.withdraw(decision_id)
