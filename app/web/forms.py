"""Forms built from a `Settings` model.

A value has two shapes: as the model takes it, and as it is typed (text, and percentages for
fractions). A refused form is shown again from the typed shape, so nothing typed is lost.
A list of small models is typed as rows of inputs that share its name: its cells, row by row.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from starlette.datastructures import FormData

from packwise.base.errors import Fault
from packwise.base.formatting import plain
from packwise.base.settings import Settings, extra

Typed = dict[str, list[str]]

_SPARE_ROWS = 22


@dataclass(kw_only=True)
class FormField:
    """One input, as the `field` macro draws it. The `rows` widget has an input in each cell."""

    name: str
    label: str
    widget: str
    values: list[str]
    unit: str = ""
    help: str = ""
    placeholder: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    fold: str = ""
    error: str = ""
    rows: "list[list[FormField]]" = field(default_factory=list)


def defaults(model: type[Settings]) -> dict[str, Any]:
    return {
        name: each.default for name, each in model.model_fields.items() if not each.is_required()
    }


def typed_in(model: type[Settings], form: FormData) -> Typed:
    return {name: [str(text).strip() for text in form.getlist(name)] for name in model.model_fields}


def to_typed(model: type[Settings], values: Mapping[str, Any]) -> Typed:
    typed = {}
    for name, info in model.model_fields.items():
        value = values.get(name)
        items = (
            [] if value is None or value is False else value if isinstance(value, list) else [value]
        )
        if row_model := _row_model(info):
            rows = (to_typed(row_model, dict(item)) for item in items)
            typed[name] = ["".join(cell) for row in rows for cell in row.values()]
            continue
        texts = [plain(round(item * 100.0, 10) if _in_percent(info) else item) for item in items]
        separator = {"lines": "\n", "numbers": " "}.get(_widget(info))
        typed[name] = [separator.join(texts)] if separator else texts
    return typed


def to_values(model: type[Settings], typed: Typed) -> dict[str, Any]:
    """Return what the model should validate. An empty box leaves its field at the default."""
    values: dict[str, Any] = {}
    for name, info in model.model_fields.items():
        widget, texts = _widget(info), list(filter(None, typed.get(name, [])))
        if widget in ("checkbox", "checkboxes"):
            values[name] = texts if widget == "checkboxes" else bool(texts)
        elif (row_model := _row_model(info)) and typed.get(name):
            values[name] = [to_values(row_model, row) for row in _filled(row_model, typed[name])]
        elif texts and widget in ("lines", "numbers"):
            items = texts[0].splitlines() if widget == "lines" else re.split(r"[,;]?\s+", texts[0])
            values[name] = [_from_typed(info, item.strip()) for item in items if item.strip()]
        elif texts:
            values[name] = _from_typed(info, texts[0])
    return values


def build(
    model: type[Settings],
    typed: Typed,
    faults: Sequence[Fault] = (),
    blank: Mapping[str, Any] | None = None,
) -> list[FormField]:
    """Return the model's inputs. `blank` holds the values that empty boxes stand for."""
    causes = {(fault.field or "").partition(".")[0]: fault.cause for fault in faults}
    placeholders = to_typed(model, blank or {})
    fields = []
    for name, info in model.model_fields.items():
        words, item = extra(info, "words") or {}, _item_type(info.annotation)
        options = {str(choice): words.get(choice, str(choice)) for choice in get_args(item)}
        fields.append(
            FormField(
                name=name,
                label=info.title or name,
                widget=_widget(info),
                values=typed.get(name, []),
                unit=extra(info, "unit"),
                help=info.description or "",
                placeholder="".join(placeholders[name]),
                options={"": ""} | options if info.default is None else options,
                fold=extra(info, "fold"),
                error=_sentence(info, causes[name]) if name in causes else "",
            )
        )
        if row_model := _row_model(info):
            _add_rows(fields[-1], row_model, faults)
    return fields


def _add_rows(table: FormField, model: type[Settings], faults: Sequence[Fault]) -> None:
    """Give a field its rows and some blank ones, with each fault on the cell that it names."""
    for number, row in enumerate([*_filled(model, table.values), *[{}] * _SPARE_ROWS]):
        place = f"{table.name}.{number}."
        own = [
            Fault(fault.cause, fault.field.removeprefix(place))
            for fault in faults
            if fault.field and fault.field.startswith(place)
        ]
        table.rows.append(build(model, row, own))
    if any(cell.error for row in table.rows for cell in row):
        table.error = "See the marked boxes."


def _filled(model: type[Settings], cells: Sequence[str]) -> list[Typed]:
    """Cut cells into rows, and leave out the blank ones."""
    names = list(model.model_fields)
    rows = (cells[start : start + len(names)] for start in range(0, len(cells), len(names)))
    return [
        {name: [cell] for name, cell in zip(names, row, strict=False)} for row in rows if any(row)
    ]


def _in_percent(info: FieldInfo) -> bool:
    return extra(info, "unit").startswith("%")


def _from_typed(info: FieldInfo, text: str) -> Any:
    if not _in_percent(info):
        return text
    try:
        return round(float(text.removesuffix("%")) / 100, 12)
    except ValueError:
        return text  # The model refuses it, in its own words.


def _sentence(info: FieldInfo, cause: str) -> str:
    if _in_percent(info):
        cause = re.sub(r"[\d.]+$", lambda bound: f"{float(bound[0]) * 100:g}%", cause)
    return f"{cause[0].upper()}{cause[1:].rstrip('.')}."


def _unwrapped(annotation: Any) -> Any:
    """Strip `Annotated` and `| None`."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = get_args(annotation)[0]
    return annotation


def _item_type(annotation: Any) -> Any:
    outer = _unwrapped(annotation)
    return _unwrapped(get_args(outer)[0]) if get_origin(outer) is list else outer


def _row_model(info: FieldInfo) -> type[Settings] | None:
    item = _item_type(info.annotation)
    return item if isinstance(item, type) and issubclass(item, Settings) else None


def _widget(info: FieldInfo) -> str:
    if _row_model(info):
        return "rows"
    many, item = get_origin(_unwrapped(info.annotation)) is list, _item_type(info.annotation)
    if get_origin(item) is Literal:
        return "checkboxes" if many else "select"
    if item in (int, float):
        return "numbers" if many else "number"
    return "lines" if many else {bool: "checkbox", date: "date"}.get(item, "text")
