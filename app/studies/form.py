"""The form that starts a run of any study. A schedule's form is built on it."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import FormData, UploadFile

from app.base.actor import current_actor
from app.catalog import rows
from app.costs import saved
from app.database import reading
from app.imports.code_lists import read_sku_codes
from app.jobs.visibility import find_visible
from app.mail import sending
from app.runs.source import StoredSource
from app.runs.submitting import prepare_run, queue_run
from app.studies.registry import pages_of
from app.web import forms
from app.web.dependencies import Form, Reading
from app.web.rendering import redirect, render
from packwise.base.errors import Fault, InvalidInputError, invalid
from packwise.costs.parameters import CostParameters
from packwise.retail.tables import SKUS
from packwise.studies.defaults import as_submitted, switched
from packwise.studies.definition import Study
from packwise.studies.registry import STUDIES, find_study
from packwise.studies.scope import FILTERS, SkuScope

router = APIRouter()


def _start(
    request: Request,
    session: Reading,
    study: str = "ship-packs",
    like: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> tuple[Study[Any], forms.Typed]:
    """Start from the defaults, or from the run `like`. The URL may fill in any field."""
    earlier = find_visible(session, like, "run") if like else None
    chosen = find_study(earlier.subject if earlier else study)
    settings, params = as_submitted(earlier.settings) if earlier else {}, request.query_params
    if "defaults" in params:
        settings = switched(chosen.settings, settings, params["defaults"] or None)
    typed = typed_settings(chosen, settings)
    return chosen, typed | {name: params.getlist(name) for name in params if name in typed}


Start = Annotated[tuple[Study[Any], forms.Typed], Depends(_start)]


@router.get("/runs/new")
def new_run(request: Request, start: Start) -> Response:
    return render(request, "runs/new.html", **variables(*start))


@router.post("/runs/new")
def start_run(request: Request, form: Form) -> Response:
    study, typed = typed_in(form)
    try:
        run = prepare_run(study.name, settings_in(study, typed, form), typed["run_name"][0])
    except InvalidInputError as error:
        return render(request, "runs/new.html", 422, **variables(study, typed, error.faults))
    run.notify = [current_actor().name] if typed["email_me"] else []
    return redirect(f"/runs/{queue_run(run).id}")


def typed_settings(study: Study[Any], settings: Mapping[str, Any]) -> forms.Typed:
    """`filled_under` tells the form's handler which `defaults` its other values came of."""
    old = study.settings.old_values() if settings.get("defaults") else {}
    values = {**forms.defaults(study.settings), **old, **settings}
    typed = forms.to_typed(study.settings, values) | forms.to_typed(CostParameters, values)
    return typed | {"filled_under": [values["defaults"] or ""]}


def typed_in(form: FormData) -> tuple[Study[Any], forms.Typed]:
    study = find_study(str(form.get("study")))
    name = "".join(filter(str.isprintable, str(form.get("run_name", "")))).strip()[:200]
    typed = {"run_name": [name], "email_me": ["true"] * ("email_me" in form)}
    typed["filled_under"] = [str(form.get("filled_under", ""))]
    return study, typed | forms.typed_in(study.settings, form) | forms.typed_in(
        CostParameters, form
    )


def settings_in(study: Study[Any], typed: forms.Typed, form: FormData) -> dict[str, Any]:
    """Return the settings to check. An uploaded list joins `typed`, to outlive a refusal."""
    values = forms.to_values(study.settings, typed) | forms.to_values(CostParameters, typed)
    chosen = values.setdefault("defaults", None)
    if [chosen or ""] != typed["filled_under"]:
        values = switched(study.settings, values, chosen)
    if codes := _listed_skus(form):
        values["skus"], typed["skus"] = codes, ["\n".join(codes)]
    return values


def _listed_skus(form: FormData) -> list[str]:
    codes = re.split(r"[\r\n\t,;]", str(form.get("skus", "")))
    upload = form.get("sku_file")
    if isinstance(upload, UploadFile) and upload.filename:
        try:
            codes += read_sku_codes(upload.file)
        except InvalidInputError as error:
            raise invalid(f"{upload.filename}: {error}", "skus") from None
    return list(dict.fromkeys(filter(None, map(str.strip, codes))))


def variables(
    study: Study[Any], typed: forms.Typed, faults: Sequence[Fault] = ()
) -> dict[str, Any]:
    """Return what `runs/new.html` shows."""
    fields = forms.build(study.settings, typed, faults)
    choosing = SkuScope.model_fields.keys() - {"defaults"}
    scope = {each.name: each for each in fields if each.name in choosing}
    with reading() as session:
        costs, has_sales = saved.parameters(session), bool(StoredSource(session).sales_dates)
        for name in set(FILTERS) & set(scope):
            # A choice that no SKU has any more stays on offer, or it would turn into "All".
            choices = sorted({*rows.values(session, SKUS, name), *scope[name].values} - {""})
            scope[name].widget, scope[name].help = "select", ""
            scope[name].options = {"": "All"} | dict(zip(choices, choices, strict=True))
    rates = forms.build(CostParameters, typed, faults, blank=costs.model_dump())
    known = {each.name for each in fields + rates}
    return {
        "study": study,
        "study_pages": pages_of(study.name),
        "studies": STUDIES.values(),
        "scope": scope,
        "fields": [each for each in fields if each.name not in scope],
        "rates": [each for each in rates if each.name != "currency"],
        "typed": typed,
        "has_sales": has_sales,
        "can_email": sending.can_be_sent(),
        "faults": [each for each in faults if (each.field or "").partition(".")[0] not in known],
        "refused": bool(faults),
    }
