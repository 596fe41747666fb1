"""Pages that get a negotiation ready: corrections after a data check, and files of new products."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from app.database import reading
from app.imports.files import read_sheet
from app.imports.loading import Observer, load_records
from app.imports.mapping import ImportOptions, map_columns
from app.imports.parsing import parse_sheet
from app.negotiation import corrections
from app.runs import workbook
from app.runs.results import Results
from app.runs.submitting import prepare_run, queue_run
from app.web.dependencies import Form
from app.web.downloads import attachment
from app.web.edits import Edit, StaleFormError
from app.web.rendering import redirect, render
from app.web.run_dependencies import TheResults
from app.work.waiting import in_turn
from packwise.base.columns import Row
from packwise.base.errors import Fault, InvalidInputError, NotFoundError, invalid
from packwise.retail import kinds
from packwise.retail.fields import Field, TableDefinition
from packwise.retail.tables import SALES, SKUS
from packwise.studies.data_checks import DATA_CHECKS
from packwise.studies.new_products import NEW_PRODUCTS
from packwise.studies.new_products.settings import parse_basis

router = APIRouter()

_BASIS = replace(kinds.NAME, parse=parse_basis)
_NEW_PRODUCTS = TableDefinition(
    "new products",
    "New products",
    "new product",
    "What each new product is like.",
    [
        Field("product", "Product", kinds.NAME, "Its name or code.", key=True),
        Field("basis", "Basis", _BASIS, "A level of the range, or like item.", required=True),
        Field("reference", "Reference", kinds.NAME, "The group or the SKU.", required=True),
    ],
)


@router.get("/runs/{run_id}/corrections.xlsx")
def download_corrections(results: TheResults) -> Response:
    content = corrections.correction_workbook(_a_check(results))
    headers = attachment(f"corrections-{results.run.id}.xlsx")
    return Response(content, headers=headers, media_type=workbook.MEDIA_TYPE)


@router.post("/runs/{run_id}/corrections")
def correct_sku(request: Request, results: TheResults, form: Form) -> Response:
    typed = {name: str(form[name]) for name in corrections.CORRECTABLE if name in form}
    if form.get("no_season"):
        typed |= {"season_start_week": "1", "season_end_week": "53"}
    return _correct(request, results, form, SKUS, typed)


@router.post("/runs/{run_id}/corrections/sales")
def correct_sale(request: Request, results: TheResults, form: Form) -> Response:
    return _correct(request, results, form, SALES, {"units": str(form.get("units", ""))})


@router.get("/new-products")
def choose_products(request: Request) -> Response:
    return render(request, "negotiation/new_products.html", problem="")


@router.post("/new-products")
def upload_products(request: Request, form: Form) -> Response:
    upload = form.get("file")
    try:
        if not isinstance(upload, UploadFile) or not upload.filename:
            raise invalid("Choose a file first.")
        settings = {"products": _read_products(upload.file)}
        run = queue_run(prepare_run(NEW_PRODUCTS.name, settings, "New products from a file"))
    except InvalidInputError as error:
        return render(request, "negotiation/new_products.html", 422, problem=str(error))
    return redirect(f"/runs/{run.id}")


def _a_check(results: Results) -> Results:
    if results.run.subject != DATA_CHECKS.name:
        raise NotFoundError(f"Run {results.run.id} is no data check.")
    return results


def _correct(
    request: Request,
    results: Results,
    form: FormData,
    table: TableDefinition,
    typed: dict[str, str],
) -> Response:
    """Store what was typed under the key that the form carries, and go back to its page."""
    names = [*table.keys, "grain"] if table.series else table.keys
    key = {name: str(form.get(name, "")) for name in names}
    record = corrections.parse_record(table, key)
    _a_check(results)
    seasons = {name: str(form[name]) for name in ("page", "q") if name in form}
    edit = Edit.sent(form, {name: [text.strip()] for name, text in typed.items()})

    def refused(edit: Edit, faults: Sequence[Fault] = ()) -> Response:
        shown = {name: edit.typed[name][0] for name in typed}
        return render(
            request,
            "negotiation/refused.html",
            edit.status(refused=True),
            action=request.url.path,
            hidden=key | seasons,
            fields=corrections.correction_fields(shown, faults, table),
            edit=edit,
        )

    try:
        with in_turn(table.name):
            with reading() as session:
                stored = corrections.stored_now(session, record, typed)
            edit.require_current(stored, {each.name: each.label for each in table.fields})
            load_records(table, [record | corrections.parse_record(table, typed)], Observer())
    except StaleFormError as stale:
        return refused(stale.edit)
    except InvalidInputError as error:
        return refused(edit, error.faults)
    back = (
        f"seasons?{urlencode(seasons)}" if seasons else f"sku?{urlencode({'sku': record['sku']})}"
    )
    return redirect(f"/runs/{results.run.id}/{back}", f"{record['sku']} is corrected for new runs.")


def _read_products(file: BinaryIO) -> list[Row]:
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        path = Path(folder) / "products"
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        sheet = read_sheet(path, _NEW_PRODUCTS)
    try:
        mapping = map_columns(_NEW_PRODUCTS, sheet.headers, ImportOptions())
    except InvalidInputError:
        raise invalid(
            "The file needs one column each headed product, basis and reference."
        ) from None
    if not (products := parse_sheet(_NEW_PRODUCTS, sheet, mapping, {}).to_dict("records")):
        raise invalid("The file has a header but no rows.")
    return products
