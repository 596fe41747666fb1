"""The costs page: the chain's rates, each DC's own, and each department's components."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from app.catalog import rows
from app.catalog.tables import DCS
from app.costs import saved
from app.costs.parameters import COMPONENT_LABELS, CostParameters, placeholder_warning
from app.database import reading, writing
from app.errors import Fault, InvalidInputError
from app.paging import Query
from app.web import forms
from app.web.dependencies import Form
from app.web.rendering import redirect, render
from packwise.ship_packs import COMPONENTS

router = APIRouter(prefix="/costs")


@router.get("")
def show_costs(request: Request) -> Response:
    return _page(request)


@router.post("")
def save_costs(request: Request, form: Form) -> Response:
    typed = forms.typed_in(CostParameters, form)
    try:
        with writing() as session:
            saved.change(session, dict.fromkeys(typed) | forms.to_values(CostParameters, typed))
    except InvalidInputError as error:
        return _page(request, typed, error.faults)
    return redirect("/costs", "The rates are saved. New runs will use them.")


@router.post("/reset")
def reset_costs() -> Response:
    with writing() as session:
        saved.reset(session)
    return redirect("/costs", "All rates are back at their defaults.")


@router.post("/components")
def save_components(form: Form) -> Response:
    chosen = {
        str(department): [name for name in COMPONENTS if name in form.getlist(f"counted-{row}")]
        for row, department in enumerate(form.getlist("department"))
    }
    with writing() as session:
        saved.set_components(session, chosen)
    return redirect("/costs", "The departments' costs are saved.")


def _page(
    request: Request, typed: forms.Typed | None = None, faults: Sequence[Fault] = ()
) -> Response:
    with reading() as session:
        costs = saved.parameters(session)
        dcs = rows.page(session, DCS, Query()).items
        components = saved.components(session)
    if typed is None:
        typed = forms.to_typed(CostParameters, costs.model_dump(exclude_unset=True))
    unset = saved.placeholders(costs)
    return render(
        request,
        "costs.html",
        status=422 if faults else 200,
        fields=forms.build(CostParameters, typed, faults, blank=CostParameters().model_dump()),
        warning=unset and placeholder_warning(unset),
        dcs=dcs,
        dc_columns=DCS.columns,
        components=components,
        labels=COMPONENT_LABELS,
    )
