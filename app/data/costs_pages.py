"""The costs page: the chain's rates, each DC's own, and each department's components."""

from collections.abc import Mapping, Sequence

from fastapi import APIRouter, Request, Response

from app.catalog import rows
from app.costs import saved
from app.database import reading, writing
from app.database.paging import Query
from app.web import forms
from app.web.dependencies import Form
from app.web.edits import Edit, StaleFormError, labels_of
from app.web.rendering import redirect, render
from packwise.base.errors import Fault, InvalidInputError
from packwise.costs.components import COMPONENT_LABELS
from packwise.costs.parameters import CostParameters, placeholder_warning, placeholders
from packwise.retail.tables import DCS
from packwise.ship_packs import COMPONENTS

router = APIRouter(prefix="/costs")


@router.get("")
def show_costs(request: Request) -> Response:
    return _page(request)


@router.post("")
def save_costs(request: Request, form: Form) -> Response:
    edit = Edit.sent(form, typed := forms.typed_in(CostParameters, form))
    try:
        with writing() as session:
            saved.hold(session)
            edit.require_current(_rates(saved.parameters(session)), labels_of(CostParameters))
            values = forms.to_values(CostParameters, typed)
            saved.change(session, {name: values.get(name) for name in edit.changed(typed)})
    except StaleFormError as stale:
        return _page(request, rates=stale.edit)
    except InvalidInputError as error:
        return _page(request, rates=edit, faults=error.faults)
    return redirect("/costs", "The rates are saved. New runs will use them.")


@router.post("/reset")
def reset_costs() -> Response:
    with writing() as session:
        saved.reset(session)
    return redirect("/costs", "All rates are back at their defaults.")


@router.post("/components")
def save_components(request: Request, form: Form) -> Response:
    chosen = {
        str(department): [name for name in COMPONENTS if name in form.getlist(f"counted-{row}")]
        for row, department in enumerate(form.getlist("department"))
    }
    try:
        with writing() as session:
            saved.hold(session)
            Edit.sent(form, _ticks(chosen)).require_current(_ticks(saved.components(session)), {})
            saved.set_components(session, chosen)
    except StaleFormError as stale:
        return _page(request, ticks=stale.edit)
    return redirect("/costs", "The departments' costs are saved.")


def _rates(costs: CostParameters) -> forms.Typed:
    return forms.to_typed(CostParameters, costs.model_dump(exclude_unset=True))


def _ticks(components: Mapping[str, Sequence[str]]) -> forms.Typed:
    return {department: list(counted) for department, counted in components.items()}


def _page(
    request: Request,
    rates: Edit | None = None,
    ticks: Edit | None = None,
    faults: Sequence[Fault] = (),
) -> Response:
    with reading() as session:
        costs = saved.parameters(session)
        dcs = rows.page(session, DCS, Query()).items
        ticks = ticks or Edit.of(_ticks(saved.components(session)))
    rates, unset = rates or Edit.of(_rates(costs)), placeholders(costs)
    return render(
        request,
        "costs.html",
        status=(ticks if ticks.conflict else rates).status(bool(faults)),
        rates=rates,
        fields=forms.build(
            CostParameters, rates.typed, faults, blank=CostParameters().model_dump()
        ),
        warning=unset and placeholder_warning(unset),
        dcs=dcs,
        dc_columns=DCS.columns,
        ticks=ticks,
        components=ticks.typed,
        labels=COMPONENT_LABELS,
    )
