"""The page that starts a run of any study."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.datastructures import FormData, UploadFile

from app.catalog import rows
from app.catalog.tables import SKUS
from app.costs import saved
from app.costs.parameters import CostParameters
from app.database import reading
from app.errors import Fault, InvalidInputError, invalid
from app.imports.code_lists import read_sku_codes
from app.jobs.visibility import find_visible
from app.runs.submitting import prepare_run, queue_run
from app.studies.definition import Study
from app.studies.registry import STUDIES, find_study
from app.studies.scope import FILTERS, SkuScope
from app.web import forms
from app.web.dependencies import Form, Reading
from app.web.rendering import redirect, render

router = APIRouter()


@router.get("/runs/new")
def new_run(
    request: Request,
    session: Reading,
    study: str = "ship-packs",
    like: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> Response:
    """Show the defaults, or the settings of the run `like`. The URL may fill in any field."""
    earlier = find_visible(session, like, "run") if like else None
    chosen = find_study(earlier.subject if earlier else study)
    values = forms.defaults(chosen.settings) | (earlier.settings if earlier else {})
    typed = forms.to_typed(chosen.settings, values) | forms.to_typed(CostParameters, values)
    typed |= {name: [text] for name, text in request.query_params.items() if name in typed}
    return _page(request, chosen, typed)


@router.post("/runs/new")
def start_run(request: Request, form: Form) -> Response:
    study = find_study(str(form.get("study")))
    typed = forms.typed_in(study.settings, form) | forms.typed_in(CostParameters, form)
    name = " ".join(str(form.get("run_name", "")).replace("\0", "").split())[:200]
    try:
        values = forms.to_values(study.settings, typed) | forms.to_values(CostParameters, typed)
        if codes := _listed_skus(form):
            values["skus"], typed["skus"] = codes, ["\n".join(codes)]
        run = queue_run(prepare_run(study.name, values, name))
    except InvalidInputError as error:
        return _page(request, study, typed | {"run_name": [name]}, error.faults)
    return redirect(f"/runs/{run.id}")


def _listed_skus(form: FormData) -> list[str]:
    codes = re.split(r"[\r\n\t,;]", str(form.get("skus", "")))
    upload = form.get("sku_file")
    if isinstance(upload, UploadFile) and upload.filename:
        try:
            codes += read_sku_codes(upload.file)
        except InvalidInputError as error:
            raise invalid(f"{upload.filename}: {error}", "skus") from None
    return list(dict.fromkeys(filter(None, map(str.strip, codes))))


def _page(
    request: Request, study: Study[Any], typed: forms.Typed, faults: Sequence[Fault] = ()
) -> Response:
    fields = forms.build(study.settings, typed, faults)
    scope = {each.name: each for each in fields if each.name in SkuScope.model_fields}
    with reading() as session:
        costs = saved.parameters(session)
        for name in set(FILTERS) & set(scope):
            choices = rows.values(session, SKUS, name)
            scope[name].widget, scope[name].help = "select", ""
            scope[name].options = {"": "All"} | dict(zip(choices, choices, strict=True))
    rates = forms.build(CostParameters, typed, faults, blank=costs.model_dump())
    known = {each.name for each in fields + rates}
    return render(
        request,
        "runs/new.html",
        status=422 if faults else 200,
        study=study,
        studies=STUDIES.values(),
        scope=scope,
        fields=[each for each in fields if each.name not in scope],
        rates=[each for each in rates if each.name != "currency"],
        run_name=typed.get("run_name", [""])[0],
        faults=[each for each in faults if (each.field or "").partition(".")[0] not in known],
        refused=bool(faults),
    )
