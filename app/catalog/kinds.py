"""The kinds of value a field can hold: how each is read from text, stored and shown."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from sqlalchemy import Boolean, Date, Double, Integer, Text
from sqlalchemy.types import TypeEngine

from app import columns
from app.formatting import number
from packwise.demand import format_weekdays, parse_weekdays

LARGEST_PACK = 10_000

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "0"), False
)


@dataclass(frozen=True)
class Kind:
    """`parse` takes trimmed, non-empty text. Its ValueError completes the sentence '"abc" …'."""

    description: str
    parse: Callable[[str], Any]
    python_type: type
    sql_type: type[TypeEngine[Any]]
    display: columns.Kind
    words: Mapping[str, str] = field(default_factory=dict)


def text(longest: int) -> Kind:
    def parse(value: str) -> str:
        if len(value) > longest:
            raise ValueError(f"is longer than {longest} characters")
        if _CONTROL.search(value):
            raise ValueError("holds a control character")
        return value

    return Kind("text", parse, str, Text, "text")


def decimal(least: float = 0, most: float = 1e9, display: columns.Kind = "number") -> Kind:
    def parse(value: str) -> float:
        if not _NUMBER.fullmatch(value):
            raise ValueError("is not a number such as 1234.5")
        if float(value) < least:
            raise ValueError(f"is less than {number(least)}")
        if float(value) > most:
            raise ValueError(f"is more than {number(most, 4).rstrip('0').rstrip('.')}")
        return float(value)

    return Kind("number", parse, float, Double, display)


def whole(least: int, most: int) -> Kind:
    parse_decimal = decimal(least, most).parse

    def parse(value: str) -> int:
        if not (parsed := parse_decimal(value)).is_integer():
            raise ValueError("is not a whole number")
        return int(parsed)

    return Kind(f"whole number, {least} to {most:,}", parse, int, Integer, "integer")


def share(least: float = 0, most: float = 1) -> Kind:
    parse_decimal = decimal(-1e9).parse

    def parse(value: str) -> float:
        parsed = parse_decimal(value.removesuffix("%").strip())
        fraction = round(parsed / 100, 12) if value.endswith("%") else parsed
        if not least <= fraction <= most:
            raise ValueError(
                f"is not between {least * 100:g}% and {most * 100:g}% "
                f"(as a fraction, {least:g} to {most:g})"
            )
        return fraction

    return Kind(f"fraction, {least:g} to {most:g}", parse, float, Double, "share")


def choice(**words: str) -> Kind:
    def parse(value: str) -> str:
        if (chosen := re.sub(r"[ -]", "_", value.lower())) not in words:
            raise ValueError(f"is none of {', '.join(words)}")
        return chosen

    return Kind(" or ".join(f"`{name}`" for name in words), parse, str, Text, "text", words)


def _parse_flag(value: str) -> bool:
    if value.lower() not in _FLAGS:
        raise ValueError("is neither yes nor no")
    return _FLAGS[value.lower()]


def _parse_date(value: str) -> date:
    try:
        parsed = datetime.fromisoformat(value).date()
    except ValueError:
        raise ValueError("is not a date such as 2026-01-31") from None
    if not 1970 <= parsed.year <= 2099:
        raise ValueError("is not between 1970 and 2099")
    return parsed


def _parse_packs(value: str) -> str:
    try:
        packs = {PACK.parse(item) for item in re.split(r"[\s,;|]+", value.strip("[],;| "))}
    except ValueError:
        raise ValueError("is not a list of packs such as 6 12 24") from None
    return " ".join(str(pack) for pack in sorted(packs))


CODE = text(100)
NAME = text(500)
AMOUNT = decimal()
SIGNED_AMOUNT = decimal(-1e9)
MONEY = decimal(display="money")
PACK = whole(1, LARGEST_PACK)
FLAG = Kind("yes or no", _parse_flag, bool, Boolean, "flag")
DATE = Kind("date", _parse_date, date, Date, "date")
PACK_LIST = Kind("list of packs", _parse_packs, str, Text, "text")
WEEKDAYS = Kind(
    "day names or a count", lambda days: format_weekdays(parse_weekdays(days)), str, Text, "text"
)
