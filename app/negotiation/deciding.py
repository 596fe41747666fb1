"""Making and changing decisions. Pages and the API both come through here."""

from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit import receipts
from app.audit.trail import differences, record
from app.base.actor import current_actor
from app.base.errors import ConflictError
from app.catalog import rows
from app.catalog.access import require_skus, visible
from app.catalog.models import SQL_TABLES
from app.catalog.reuse import reused_since, same_since_run
from app.database import now, reading, writing
from app.jobs.visibility import find_visible
from app.negotiation import decisions
from app.negotiation.models import Decision
from app.negotiation.offers import Desk, Offer, PackValue, find_value
from app.negotiation.terms import NewDecision, Terms, Verdict
from app.runs.models import Finding
from app.runs.slices import open_results
from packwise.base.columns import Row
from packwise.base.errors import NotFoundError, invalid, some
from packwise.retail.tables import SKUS

Check = Callable[[Decision], None]
"""Sees a stored decision while nobody else can change it, and may refuse."""
_PACKS = ("pack", "season_pack", "case_pack")


def decide_offer(desk: Desk, offer: Offer, verdict: Verdict) -> int:
    """Record a verdict for each SKU of an offer, with the one-off cost in equal shares."""
    lines, by_sku = desk.appraise(offer).lines, {row["sku"]: row for row in desk.rows}
    if not lines:
        raise invalid("changes the pack of no SKU, so there is nothing to record", "pack")
    with writing() as session:
        _require_same_skus(session, desk.results.run.id, [line.sku for line in lines])
        if gone := sorted({line.sku for line in lines} - rows.all_codes(session, "skus")):
            raise ConflictError(f"Nothing was recorded. Deleted since the run: {some(gone)}.")
        for line in sorted(lines, key=lambda line: line.sku):
            value = line.value
            terms = Terms(
                **verdict.model_dump(),
                pack=value.pack,
                season_pack=value.second_pack if value.model.endswith("seasonal") else None,
                case_pack=value.second_pack if value.model.startswith("case_inner") else None,
                price_change=line.price_change,
                one_off_cost=offer.one_off_cost / len(lines),
            )
            _add(session, terms, _facts(by_sku[line.sku], value) | {"run_id": desk.results.run.id})
    return len(lines)


def decide(new: NewDecision) -> Decision:
    with reading() as session:
        known = rows.find(session, SKUS, {"sku": new.sku})
        if known is None:
            raise invalid(f"not in the catalogue: {new.sku}", "sku")
        if new.run_id:
            facts = _valued(session, new.run_id, new.sku, new)
        else:
            facts = _described(known, "pack", None) | _valued_lately(session, known, new)
    with writing() as session:
        decision = _add(session, new, facts)
        receipts.keep(session, decision.id)
    return decision


def amend(
    decision_id: int, changes: Mapping[str, Any], check: Check = lambda stored: None
) -> Decision:
    """Change some terms. A new status is dated today, unless a date is given."""
    with writing() as session:
        check(decision := _locked(session, decision_id))
        before = _terms_of(decision)
        redated = (
            {"date": None} if changes.get("status", decision.status) != decision.status else {}
        )
        terms, facts = Terms.parse(before | redated | dict(changes)), {}
        if any(getattr(terms, name) != before[name] for name in _PACKS):
            facts = _valued_if_possible(session, decision.run_id, decision.sku, terms)
        return _store(session, decision, terms, facts)


def withdraw(decision_id: int, check: Check = lambda stored: None) -> None:
    """Delete a proposal. What was settled stays, so that the ERP can learn of every change."""
    with writing() as session:
        decision = _locked(session, decision_id)
        if decision.status != "proposed":
            raise ConflictError("Only a proposal can be withdrawn. Mark an agreement as refused.")
        check(decision)
        session.delete(decision)
        record(session, "decisions", f"Withdrew the pack of {decision.pack} for {decision.sku}")


def _require_same_skus(session: Session, run_id: int, skus: list[str]) -> None:
    if reused := sorted(reused_since(session, run_id).intersection(skus)):
        raise NotFoundError(
            f"Run {run_id} is about deleted SKUs whose codes are now in use for others: "
            f"{some(reused)}."
        )


def _described(row: Row, pack_column: str, value: PackValue | None) -> Row:
    return {name: row[name] for name in ("sku", "name", "supplier")} | {
        "current_pack": row[pack_column],
        "season_start_week": row["season_start_week"],
        "season_end_week": row["season_end_week"],
        "saving": value and value.saving,
        "price_base": value and value.price_base,
        "run_id": None,
    }


def _facts(recommendation: Row, value: PackValue | None) -> Row:
    return _described(recommendation, "current_pack", value)


def _valued(session: Session, run_id: int, sku: str, terms: Terms) -> Row:
    _require_same_skus(session, run_id, [sku])
    desk = Desk.open(open_results(session, find_visible(session, run_id, "run")), sku, None)
    value = find_value(desk.results, desk.rows[0], terms.pack, terms.case_pack or terms.season_pack)
    return _facts(desk.rows[0], value) | {"run_id": run_id}


def _valued_if_possible(session: Session, run_id: int | None, sku: str, terms: Terms) -> Row:
    try:
        if run_id:
            return _valued(session, run_id, sku, terms)
    except NotFoundError:
        pass  # The run has been deleted.
    return {"saving": None, "price_base": None}


def _valued_lately(session: Session, known: Row, terms: Terms) -> Row:
    """Value terms by the SKU's latest run, unless its pack has changed since."""
    findings = select(Finding).filter_by(sku=known["sku"]).order_by(Finding.month.desc())
    latest = session.scalars(findings.where(same_since_run(Finding.sku, Finding.run_id))).first()
    run_id = latest.run_id if latest and latest.current_pack == known["pack"] else None
    return _valued_if_possible(session, run_id, known["sku"], terms)


def _add(session: Session, terms: Terms, facts: Row) -> Decision:
    """Take the place of the SKU's open proposal, or of the same verdict on the same packs."""
    _lock(session, facts["sku"])
    standing = (
        select(Decision)
        .filter_by(sku=facts["sku"], superseded=False)
        .where(decisions.OF_TODAYS_SKU)
    )
    earlier = session.scalars(standing.order_by(Decision.id.desc())).all()
    proposed = [each for each in earlier if each.status == "proposed"]
    repeated = [
        each
        for each in earlier
        if each.current_pack == facts["current_pack"]
        and all(getattr(each, name) == getattr(terms, name) for name in ("status", *_PACKS))
    ]
    return _store(session, next(iter(proposed + repeated), None) or Decision(), terms, facts)


def _locked(session: Session, decision_id: int) -> Decision:
    _lock(session, decisions.find(session, decision_id).sku)
    session.expire_all()
    return decisions.find(session, decision_id)


def _lock(session: Session, sku: str) -> None:
    """Make decisions about one SKU take turns."""
    code = SQL_TABLES["skus"].c.sku
    if not session.scalar(select(code).where(code == sku, visible(code)).with_for_update()):
        require_skus(session, [sku])


def _terms_of(decision: Decision) -> Row:
    return {name: getattr(decision, name) for name in Terms.model_fields}


def _store(session: Session, decision: Decision, terms: Terms, facts: Row) -> Decision:
    before = _terms_of(decision)
    after = terms.model_dump(include=set(before)) | {"date": terms.date or now().date()}
    if not terms.season_pack:
        facts = facts | {"season_start_week": None, "season_end_week": None}
    if after == before and all(getattr(decision, name) == facts[name] for name in facts):
        return decision
    for name, value in (facts | after).items():
        setattr(decision, name, value)
    decision.net_gain = None
    if decision.saving is not None and decision.price_base is not None:
        decision.net_gain = decision.saving - decision.price_change * decision.price_base
    decision.author, decision.changed_at = current_actor().name, now()
    session.add(decision)
    session.flush()
    _supersede(session, decision.sku)
    stated = {name: value for name, value in after.items() if value or before[name]}
    detail = differences(before, stated) or f"valued by run {decision.run_id}"
    record(session, "decisions", f"Decision {decision.id} on {decision.sku}: {detail}")
    return decision


def _supersede(session: Session, sku: str) -> None:
    """Leave only the latest of a SKU's agreements standing."""
    in_order = (
        select(Decision)
        .filter_by(sku=sku)
        .order_by(decisions.OF_TODAYS_SKU, Decision.date, Decision.id)
    )
    every = session.scalars(in_order).all()
    earlier = [each for each in every if each.status == "agreed"][:-1]
    for each in every:
        if each.superseded != (each in earlier):
            each.superseded, each.changed_at = each in earlier, now()
