"""Deciding which column of a file holds which field."""

import codecs
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import pydantic

from app.imports.dates import Order, read_date
from app.imports.headers import ROWS_SEARCHED, likely_columns, simplified, split_unit
from app.imports.numbers import Mark
from packwise.base.errors import Fault, InvalidInputError, some, suggestion
from packwise.base.settings import Text, fault_of
from packwise.retail.fields import Field, TableDefinition


def _text_encoding(name: str) -> str:
    try:
        "".encode(name), b"a".decode(name, "ignore")
        return codecs.lookup(name).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise ValueError("is not an encoding such as utf-8 or cp1252") from None


def _option(help: str, **bounds: Any) -> Any:
    return pydantic.Field(None, description=help, **bounds)


class ReadingOptions(pydantic.BaseModel):
    """What a file may leave unclear. Each is told from the file unless it is set."""

    sheet: Text | None = _option("The sheet of a workbook, or the file in a zip.")
    header_row: int | None = _option("The row that names the columns.", ge=1, le=2 * ROWS_SEARCHED)
    encoding: Annotated[Text, pydantic.AfterValidator(_text_encoding)] | None = _option(
        "The encoding of a text file, such as `cp1250`."
    )
    separator: Literal["comma", "semicolon", "tab", "bar"] | None = _option("What parts cells.")
    decimal: Mark | None = _option("The decimal mark.")
    date_order: Order | None = _option("Whether day, month or year comes first.")
    grain: Literal["day", "week"] | None = _option("Keep figures by day, or add them up by week.")


class ImportOptions(ReadingOptions):
    """`columns` maps a field to a header, or to "" to leave it out; `values` fixes its value.

    `skip_faulty` loads the good rows of a file that also has faulty ones.
    """

    columns: dict[str, str] = {}
    values: dict[str, str] = {}
    skip_faulty: bool = False
    dry_run: bool = False

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate, and name each option at fault."""
        try:
            return cls.model_validate(values)
        except pydantic.ValidationError as error:
            raise InvalidInputError(list(map(fault_of, error.errors()))) from None


def map_columns(
    table: TableDefinition, headers: Sequence[str], options: ImportOptions
) -> dict[str, int]:
    """Return the position of each field that the file has. Stated columns come before guesses."""
    mapping, faults = propose_columns(table, headers, options)
    if faults:
        raise InvalidInputError(faults)
    return mapping


def propose_columns(
    table: TableDefinition, headers: Sequence[str], options: ImportOptions
) -> tuple[dict[str, int], list[Fault]]:
    """Return the fields whose column is clear, and a fault for each of the others."""
    found = candidates(table, headers, options)
    mapping = {name: columns[0] for name, columns in found.items() if len(columns) == 1}
    across = bool(date_columns(table, headers, mapping, options))
    faults = _faults_of_options(table, options)
    for name, columns in found.items():
        field = table.by_name[name]
        needed = field.mandatory and not (across and name in ("date", table.figure))
        if cause := _objection(field, needed, options.columns.get(name), columns, headers):
            faults.append(Fault(cause, name))
    return mapping, faults


def date_columns(
    table: TableDefinition, headers: Sequence[str], mapping: dict[str, int], options: ImportOptions
) -> list[int]:
    """Return the columns headed by dates, if that is where a series has its figures."""
    if not table.series or "date" in mapping or {"date", table.figure} & set(options.values):
        return []
    dated = [at for at, name in enumerate(headers) if is_date(name) and at not in mapping.values()]
    return [] if table.figure in mapping else dated


def is_date(header: str) -> bool:
    """An impossible date counts too, so that its column is reported and not dropped."""
    return bool(read_date(header).readings or re.fullmatch(r"\d+([-/.])\d+\1\d+", header))


def candidates(
    table: TableDefinition, headers: Sequence[str], options: ImportOptions
) -> dict[str, list[int]]:
    """Return, for each field with no fixed value, the columns that are stated or have its name."""
    stated = {name: _named(header, headers) for name, header in options.columns.items()}
    claimed = {at for columns in stated.values() for at in columns}
    free = ["" if at in claimed else header for at, header in enumerate(headers)]
    found = {
        field.name: stated[field.name] if field.name in stated else likely_columns(field, free)
        for field in table.fields
        if field.name not in options.values
    }
    # The trade calls the ship pack the "case pack", unless there is a smaller pack inside it.
    if found.get("pack") == [] and not {"pack", "case_pack"} & set(stated):
        for at in list(found.get("case_pack", [])):
            if "_" not in headers[at] and simplified(headers[at]).startswith("casepack"):
                found["case_pack"].remove(at)
                found["pack"].append(at)
    return found


def _named(header: str, headers: Sequence[str]) -> list[int]:
    if not header:
        return []
    if exact := [at for at, each in enumerate(headers) if each == header]:
        return exact
    if re.fullmatch(r"#[0-9]{1,5}", header):
        return [at for at in range(len(headers)) if at + 1 == int(header[1:])]
    wanted = simplified(header) or header
    return [at for at, each in enumerate(headers) if simplified(each) == wanted] or [
        at for at, each in enumerate(headers) if simplified(split_unit(each)[0]) == wanted
    ]


def _faults_of_options(table: TableDefinition, options: ImportOptions) -> list[Fault]:
    faults = [
        Fault(f"is not a field of {table.name}. {suggestion(name, table.by_name)}", name)
        for name in options.columns | options.values
        if name not in table.by_name
    ]
    faults += [
        Fault("has both a column and a fixed value; give one of them", name)
        for name in options.values
        if options.columns.get(name)
    ]
    if options.grain and not table.series:
        faults.append(Fault("applies only to sales, forecasts and availability", "grain"))
    return faults


def _objection(
    field: Field, needed: bool, stated: str | None, found: list[int], headers: Sequence[str]
) -> str:
    named = list(filter(None, headers))
    if stated and not found:
        return f'the file has no column "{stated}". {suggestion(stated, named[:200])}'
    if len(found) > 1:
        both = " and ".join(f'"{headers[at]}" (#{at + 1})' for at in found[:10])
        return (
            f"the columns {both} could each be it. "
            f"Choose one (--map {field.name}=COLUMN, by its header or as #{found[0] + 1})."
        )
    if needed and not found:
        return (
            f"no column holds it. Choose one (--map {field.name}=COLUMN) from: {some(named, 40)}."
        )
    return ""
