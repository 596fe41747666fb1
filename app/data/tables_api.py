"""REST routes to list, upsert and delete the rows of each table, typed from its definition."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal

import pyarrow as pa
from fastapi import APIRouter, Body, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, ConfigDict, create_model, model_validator
from pydantic import Field as Described

from app.data import blanks, contents
from app.data.deleting import Deletion, Selection, delete_rows
from app.imports.dates import any_has_a_time
from app.imports.guard import require_table
from app.imports.loading import Observer, load_records
from app.imports.report import ImportReport
from app.web.dependencies import Listing, Paging, Reading, filters_in
from app.web.downloads import csv_download
from app.work.waiting import in_turn
from packwise.base.errors import invalid
from packwise.base.formatting import plain
from packwise.base.settings import Text
from packwise.retail.fields import Field, TableDefinition
from packwise.retail.tables import TABLES

router = APIRouter(tags=["Data"])

MOST_ROWS = 100_000

_DELETE_OPTIONS = ("q", "start", "end", "added_by", "all", "dry_run")


def _from_json(field: Field, value: Any) -> Any:
    """Read a JSON value by the same rules as a cell of a file."""
    if isinstance(value, dict) or (isinstance(value, list) and field.kind.python_type is not str):
        raise ValueError("must be a single value")
    return field.parse(plain(value))


def _daily_if_timed(row: Any) -> Any:
    when = row.get("date") if isinstance(row, dict) and not row.get("grain") else None
    timed = (
        isinstance(when, str)
        and ":" in when
        and when.isascii()
        and any_has_a_time(pa.array([when]))
    )
    return row | {"grain": "day"} if timed else row


def _row_model(table: TableDefinition, for_input: bool) -> type[BaseModel]:
    fields: dict[str, Any] = {}
    for field in table.fields:
        annotation: Any = field.kind.python_type
        annotation = annotation if field.mandatory else annotation | None
        if for_input:
            annotation = Annotated[annotation, BeforeValidator(partial(_from_json, field))]
        elif field.empty_means_all:
            annotation = Annotated[annotation, BeforeValidator(lambda code: code or None)]
        description = f"{field.help} ({field.kind.description})"
        description += f" Null means {field.default}." * field.empty_means_all
        default = ... if field.mandatory else None
        fields[field.name] = (annotation, Described(default, description=description))
    name = table.name.title() + ("Change" if for_input else "Row")
    checks: Any = {"daily": model_validator(mode="before")(_daily_if_timed)} if table.series else {}
    config = ConfigDict(extra="forbid")
    return create_model(
        name, __config__=config, __validators__=checks if for_input else {}, **fields
    )


def _add_routes(table: TableDefinition) -> None:
    row, change = _row_model(table, for_input=False), _row_model(table, for_input=True)

    @router.get(
        f"/{table.name}",
        name=f"list_{table.name}",
        summary=f"{table.label}: list",
        description=f"{table.help} Any text field is a filter. `format=csv` gives every row.",
        response_model=Listing[row],  # type: ignore[valid-type]
    )
    def list_rows(
        request: Request,
        session: Reading,
        query: Paging,
        answer_as: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
    ) -> Any:
        query = replace(query, filters=filters_in(request, table.columns))
        if answer_as == "csv":
            whole = contents.export(session, table, replace(query, limit=None))
            return csv_download(whole, f"{table.name}.csv")
        return contents.page(session, table, query)

    @router.put(
        f"/{table.name}",
        name=f"upsert_{table.name}",
        summary=f"{table.label}: add or update",
        description="Add or update rows, all or nothing. A field left out keeps its value.",
    )
    def upsert_rows(
        changes: Annotated[list[change], Body(max_length=MOST_ROWS)],  # type: ignore[valid-type]
    ) -> ImportReport:
        records = [BaseModel.model_dump(each, exclude_unset=True) for each in changes]
        require_table(table)
        with in_turn(table.name):
            return load_records(table, records, Observer())

    @router.delete(
        f"/{table.name}",
        name=f"delete_{table.name}",
        summary=f"{table.label}: delete",
        description="Delete the rows that match, and what depends on them. Any key or text field "
        "is a filter. With no condition, `all` must be true.",
    )
    def delete_matching(
        request: Request,
        q: Annotated[Text, Query(description="Words to search for.")] = "",
        start: Annotated[
            date | None, Query(description="The first day of a series, closure or promotion.")
        ] = None,
        end: Annotated[date | None, Query(description="A series' last day.")] = None,
        added_by: Annotated[int | None, Query(ge=1, lt=2**31, description="An import.")] = None,
        everything: Annotated[bool, Query(alias="all")] = False,
        dry_run: bool = False,
    ) -> Deletion:
        params = request.query_params
        if len(params.multi_items()) > len(params):
            raise invalid("Give each condition once.")
        filters = {name: value for name, value in params.items() if name not in _DELETE_OPTIONS}
        if start and "start" in table.keys:
            filters, start = filters | {"start": start.isoformat()}, None
        selection = Selection(filters, q.strip(), start, end, added_by, everything)
        return delete_rows(table, selection, dry_run)

    @router.get(
        f"/{table.name}/template",
        name=f"{table.name}_template",
        summary=f"{table.label}: blank template",
        response_class=Response,
    )
    def template(format: blanks.Format = "csv") -> Response:
        """Give a blank file with the table's headers."""
        return blanks.blank_download(table, format)


for _table in TABLES.values():
    _add_routes(_table)
