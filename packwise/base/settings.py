"""Declaring settings once, for forms, the API and the command line alike."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from packwise.base.errors import Fault, InvalidInputError, invalid, suggestion

_Item = TypeVar("_Item")

Many = Annotated[
    list[_Item], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]
"""A list that may be given as its only item."""

Text = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]


def _email(text: str) -> str:
    # Mail servers may decode what follows "=?", line breaks included.
    if "=?" in text or not re.fullmatch(
        r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)*", text, re.ASCII
    ):
        raise ValueError("must be an email address")
    return text.lower()


Email = Annotated[Text, AfterValidator(_email)]

_CAUSES = {
    "string_too_long": "may have at most {max_length:,} characters",
    "float_parsing": "must be a number, with a point for decimals",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "int_type": "must be a whole number",
    "finite_number": "must be a number",
    "greater_than": "must be more than {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be less than {lt}",
    "less_than_equal": "must be at most {le}",
    "date_from_datetime_parsing": "must be a date such as 2026-01-31",
    "literal_error": "must be {expected}",
    "string_pattern_mismatch": "is not in the form expected",
    "missing": "is required",
    "value_error": "{error}",
}


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    fold: str = "",
    words: Mapping[str, str] | None = None,
    old: Mapping[str, Any] | None = None,
    **bounds: Any,
) -> Any:
    """Declare a field of `Settings`.

    A `unit` that starts with "%" marks a fraction, which forms show as a percentage; "¤" stands
    for the currency. `fold` names the folded group that holds a rare setting. `words` labels the
    choices of a `Literal`. `old` says what it is under `defaults=0.1.0`. `bounds` go to
    pydantic's `Field`.
    """
    facts: dict[str, Any] = {"x-unit": unit, "x-fold": fold, "x-words": dict(words or {})}
    facts["x-0.1.0"] = old
    stated = {key: value for key, value in facts.items() if value}
    return Field(default, title=label, description=help, json_schema_extra=stated, **bounds)


def extra(field: FieldInfo, name: str) -> Any:
    """Return the `unit`, `fold`, `words` or `0.1.0` that `setting` was given, or "" if none."""
    stated = field.json_schema_extra
    return stated.get(f"x-{name}", "") if isinstance(stated, dict) else ""


def pairs(items: Iterable[str], option: str) -> dict[str, str]:
    """Read NAME=VALUE arguments."""
    found: dict[str, str] = {}
    for item in items:
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise invalid(f'"{item}" is not of the form NAME=VALUE', option)
        if found.setdefault(name.strip(), value.strip()) != value.strip():
            raise invalid(f'"{name}" is given twice, with different values', option)
    return found


class Settings(BaseModel):
    """Validated, frozen values. A validator that compares fields raises `errors.invalid`."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )

    @classmethod
    def parse(cls, values: Mapping[str, Any], also_known: Iterable[str] = ()) -> Self:
        """Validate, and name each field at fault. `also_known` names join the suggestions."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            known = [*cls.model_fields, *also_known]
            raise InvalidInputError([fault_of(each, known) for each in error.errors()]) from None


def fault_of(error: ErrorDetails, known: Iterable[str] = ()) -> Fault:
    """Put one of pydantic's errors in plain words."""
    field = ".".join(str(step) for step in error["loc"]) or None
    if error["type"] == "extra_forbidden":
        advice = suggestion(field or "", known) if known else ""
        return Fault(f"is not a known name. {advice}".strip(), field)
    facts = {
        name: f"{fact:g}" if isinstance(fact, float) else fact
        for name, fact in error.get("ctx", {}).items()
    }
    cause = _CAUSES.get(error["type"])
    return Fault(cause.format(**facts) if cause else error["msg"], field)
