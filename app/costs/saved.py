"""Reading and changing the saved rates and each department's components."""

from collections.abc import Collection, Mapping
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.audit.trail import differences, record
from app.catalog import rows
from app.catalog.access import require_whole_chain
from app.catalog.models import SQL_TABLES
from app.costs.models import ComponentSwitch, CostParameter
from app.database import insert, lock
from packwise.base.errors import invalid
from packwise.costs.parameters import DC_RATES, CostParameters
from packwise.retail.tables import SKUS
from packwise.ship_packs import COMPONENTS, DEFAULT_COMPONENTS, Component


def values(session: Session) -> dict[str, Any]:
    """Return the parameters that someone has set."""
    return {each.name: each.value for each in session.scalars(select(CostParameter))}


def parameters(session: Session, overrides: Mapping[str, Any] | None = None) -> CostParameters:
    return CostParameters.parse({**values(session), **(overrides or {})})


def hold(session: Session) -> None:
    """Keep others from changing the costs until `session` commits."""
    lock(session, "costs")


def change(session: Session, changes: Mapping[str, Any]) -> CostParameters:
    """Set parameters, or with None return them to their defaults."""
    require_whole_chain()
    hold(session)
    before = parameters(session).model_dump()
    cleared = {name for name in CostParameters.model_fields if changes.get(name, ...) is None}
    merged = {**values(session), **changes}
    changed = CostParameters.parse({name: merged[name] for name in merged if name not in cleared})
    session.execute(delete(CostParameter).where(CostParameter.name.in_(cleared)))
    for name in sorted(changes.keys() - cleared):
        value = {"value": getattr(changed, name)}
        row = insert(CostParameter).values(name=name, **value)
        session.execute(row.on_conflict_do_update(index_elements=["name"], set_=value))
    if detail := differences(before, changed.model_dump()):
        record(session, "costs", f"Changed {detail}")
    return changed


def reset(session: Session) -> None:
    """Return every rate to its default, the DCs' own too. The currency is no rate, and stays."""
    change(session, dict.fromkeys(CostParameters.model_fields.keys() - {"currency"}))
    record(session, "costs", "Reset all rates to their defaults, the DCs' too")
    session.execute(update(SQL_TABLES["dcs"]).values(dict.fromkeys(DC_RATES)))


def components(session: Session) -> dict[str, list[Component]]:
    """Return the components that count in each department of the catalogue."""
    switches = {
        (switch.department, switch.component): switch.counted
        for switch in session.scalars(select(ComponentSwitch))
    }
    return {
        department: [
            name
            for name in COMPONENTS
            if switches.get((department, name), name in DEFAULT_COMPONENTS)
        ]
        for department in rows.values(session, SKUS, "department")
    }


def set_components(session: Session, chosen: Mapping[str, Collection[Component]]) -> None:
    hold(session)
    before = components(session)
    for department, counted in chosen.items():
        if department not in before:
            raise invalid(f'No SKU is in the department "{department}".')
        if set(counted) != set(before[department]):
            record(session, "costs", f"{department} now counts: {', '.join(counted) or 'nothing'}")
        session.execute(delete(ComponentSwitch).filter_by(department=department))
        session.add_all(
            ComponentSwitch(department=department, component=name, counted=name in counted)
            for name in DEFAULT_COMPONENTS.symmetric_difference(counted)
        )
