"""Putting back what the listings held before a run's levels were applied. All or nothing."""

from collections.abc import Callable

from pydantic import BaseModel
from sqlalchemy import case, delete, func, or_, select, tuple_, update
from sqlalchemy.orm import Session

from app.audit import trail
from app.base.errors import ConflictError
from app.catalog.models import SQL_TABLES
from app.database import reading, writing
from app.levels.in_force import applied_over
from app.levels.models import APPLIED, LEVELS, REPLACED, UNDO_DEPTH, Application
from app.levels.stored import LISTED, is_edited, latest_replaced, of_run, same_item
from app.work.waiting import in_turn
from packwise.base.errors import some
from packwise.base.formatting import count
from packwise.retail.tables import LISTINGS


class Undoing(BaseModel):
    """Of the run's `listings`, `removed` are gone again, and `kept` keep a level edited since."""

    run_id: int
    listings: int
    removed: int
    kept: int
    dry_run: bool = False

    @property
    def headline(self) -> str:
        undid, removed, kept = ("Undid", "Removed", "Kept")
        if self.dry_run:
            undid, removed, kept = ("Would undo", "Would remove", "Would keep")
        text = f"{undid} the levels of run {self.run_id} in {count(self.listings, 'listing')}."
        if self.removed:
            text += f" {removed} {count(self.removed, 'listing')} that it had added."
        if self.kept:
            text += f" {kept} the levels edited since in {count(self.kept, 'listing')}."
        return text


def undo_levels(
    run_id: int, dry_run: bool = False, *, tell: Callable[[str], None] | None = None
) -> Undoing:
    """Undo a run in the actor's departments. The run itself need no longer exist."""
    with in_turn(LISTINGS.name, tell=tell):
        with reading() as session:
            listings, kept = _check(session, run_id)
        with writing() as session, session.begin_nested() as changes:
            removed = _restore(session, _begin(session, run_id))
            report = Undoing(
                run_id=run_id, listings=listings, removed=removed, kept=kept, dry_run=dry_run
            )
            trail.record(session, "data", report.headline)
            if dry_run:
                changes.rollback()
        return report


def _check(session: Session, run_id: int) -> tuple[int, int]:
    """Refuse what cannot be undone. Count the run's listings, and those of them edited since."""
    if later := applied_over(session, run_id):
        raise ConflictError(
            f"Run {run_id} cannot be undone, because {some([each.label for each in later])} "
            f"came after it in the same listings. Undo run {later[0].run_id} first."
        )
    edited = or_(*map(is_edited, LEVELS))
    listings, remembered, kept = session.execute(
        select(func.count(), func.count(REPLACED.c.slot), func.count().filter(edited))
        .select_from(APPLIED.join(LISTED, same_item(LISTED, APPLIED)))
        .outerjoin(REPLACED, latest_replaced())
        .where(of_run(APPLIED, run_id))
    ).one()
    if not listings:
        raise ConflictError(f"Run {run_id} has no levels in force, so there is nothing to undo.")
    if remembered < listings:
        raise ConflictError(
            f"Run {run_id} can no longer be undone: a listing remembers only its last "
            f"{UNDO_DEPTH} applications. Apply another run, or import the levels that you want."
        )
    return listings, kept


def _begin(session: Session, run_id: int) -> int:
    """Record the undoing, and give its id to the rows of `REPLACED` that it is to put back."""
    applied = session.scalars(select(Application).filter_by(run_id=run_id).limit(1)).one()
    skus, own = SQL_TABLES["skus"].c, of_run(APPLIED, run_id)
    departments = select(skus.department).where(skus.sku.in_(select(APPLIED.c.sku).where(own)))
    undoing = Application(
        run_id=run_id,
        study=applied.study,
        run_name=applied.run_name,
        run_departments=applied.run_departments,
        undoing=True,
        departments=list(session.scalars(departments.distinct())),
    )
    session.add(undoing)
    session.flush()
    session.execute(
        update(REPLACED).where(latest_replaced(), own).values(application_id=undoing.id)
    )
    return undoing.id


def _restore(session: Session, undoing_id: int) -> int:
    """Return how many listings were removed."""
    was, chosen = REPLACED.c, REPLACED.c.application_id == undoing_id
    items = select(was.sku, was.store).where(chosen)
    levels = {
        name: case((LISTED.c[name] == APPLIED.c[name], was[name]), else_=LISTED.c[name])
        for name in LEVELS
    }
    session.execute(
        update(LISTED).where(same_item(LISTED, APPLIED), latest_replaced(), chosen).values(levels)
    )
    first = items.where(was.earlier_application_id.is_(None))
    session.execute(delete(APPLIED).where(tuple_(*APPLIED.primary_key).in_(first)))
    earlier = {name: was[f"earlier_{name}"] for name in ("application_id", *LEVELS)}
    session.execute(
        update(APPLIED)
        .where(latest_replaced(), chosen)
        .values(slot=(was.slot + UNDO_DEPTH - 1) % UNDO_DEPTH, **earlier)
    )
    empty = (column.is_(None) for column in LISTED.c if not column.primary_key)
    bare = delete(LISTED).where(tuple_(*LISTED.primary_key).in_(items.where(was.added)), *empty)
    removed = session.connection().execute(bare).rowcount
    session.execute(delete(REPLACED).where(chosen))
    return removed
