"""REST routes for the cost parameters."""

from typing import Annotated, Any

from fastapi import APIRouter, Body

from app.costs import saved
from app.database import writing
from app.web.dependencies import Reading
from packwise.costs.parameters import CostParameters
from packwise.ship_packs import Component

router = APIRouter(prefix="/costs", tags=["Costs"])


@router.get("")
def get_costs(session: Reading) -> CostParameters:
    return saved.parameters(session)


@router.patch("")
def change_costs(
    changes: Annotated[dict[str, Any], Body(examples=[{"picking_cost": 0.25}])],
) -> CostParameters:
    """Set the parameters named. `null` returns one to its default."""
    with writing() as session:
        return saved.change(session, changes)


@router.delete("")
def reset_costs() -> CostParameters:
    """Return every rate to its default, the DCs' own rates too."""
    with writing() as session:
        saved.reset(session)
        return saved.parameters(session)


@router.get("/components")
def get_components(session: Reading) -> dict[str, list[Component]]:
    """List the cost components that count in each department."""
    return saved.components(session)


@router.patch("/components")
def set_components(chosen: dict[str, list[Component]]) -> dict[str, list[Component]]:
    """Choose the cost components that count in the departments named."""
    with writing() as session:
        saved.set_components(session, chosen)
        return saved.components(session)
