"""The kinds of value a field can hold: how each is read from text, stored and shown."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from packwise.base import columns
from packwise.base.formatting import number
from packwise.demand import format_weekdays, parse_weekdays

LARGEST_PACK = 10_000

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_FLAGS = {
    word: meaning
    for meaning, words in (
        (True, "true yes y 1 1.0 x sim s verdadeiro si sí verdadero ja j wahr oui vrai"),
        (False, "false no n 0 0.0 não nao falso nein falsch non faux"),
    )
    for word in words.split()
}
_ROUNDED_CODE = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(
    r"#(N/[ADV]|NV|(DIV/0|VALUE|VALOR|VALEUR|WERT|REF|BEZUG|NUM|NULL|SPILL|UNCALCULATED)!"
    r"|(NAME|NOME|NOM)\?)"
)


@dataclass(frozen=True)
class Kind:
    """`parse` takes trimmed, non-empty text. Its ValueError completes the sentence '"abc" …'."""

    description: str
    parse: Callable[[str], Any]
    python_type: type
    display: columns.Kind
    words: Mapping[str, str] = field(default_factory=dict)


def text(longest: int) -> Kind:
    def parse(value: str) -> str:
        if len(value) > longest:
            raise ValueError(f"is longer than {longest} characters")
        if _CONTROL.search(value):
            raise ValueError("holds a control character")
        if _SPREADSHEET_ERROR.fullmatch(value):
            raise ValueError("is a spreadsheet's error, not a value")
        # One spelling for what looks the same, whichever system saved it.
        value = unicodedata.normalize("NFC", value).replace("\N{NO-BREAK SPACE}", " ")
        return value.replace("\r\n", "\n").replace("\r", "\n")

    return Kind("text", parse, str, "text")


def _parse_code(value: str) -> str:
    if _ROUNDED_CODE.fullmatch(value):
        raise ValueError(
            "is a long code that a spreadsheet has rounded. Export the column again, as text"
        )
    return _SHORT_TEXT.parse(value)


def decimal(least: float = 0, most: float = 1e9, display: columns.Kind = "number") -> Kind:
    def parse(value: str) -> float:
        if not _NUMBER.fullmatch(value):
            raise ValueError("is not a number such as 1234.5")
        if float(value) < least:
            raise ValueError(f"is less than {number(least)}")
        if float(value) > most:
            raise ValueError(f"is more than {number(most, 4).rstrip('0').rstrip('.')}")
        return float(value) + 0.0  # -0 is 0

    return Kind("number", parse, float, display)


def whole(least: int, most: int) -> Kind:
    parse_decimal = decimal(least, most).parse

    def parse(value: str) -> int:
        if not (parsed := parse_decimal(value)).is_integer():
            raise ValueError("is not a whole number")
        return int(parsed)

    return Kind(f"whole number, {least} to {most:,}", parse, int, "integer")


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

    return Kind(f"fraction, {least:g} to {most:g}", parse, float, "share")


def choice(**words: str) -> Kind:
    def squeezed(value: str) -> str:
        return re.sub(r"[ _-]", "", value.lower())

    names = {squeezed(each): name for name, word in words.items() for each in (name, word)}

    def parse(value: str) -> str:
        if squeezed(value) not in names:
            raise ValueError(f"is none of {', '.join(words)}")
        return names[squeezed(value)]

    return Kind(" or ".join(f"`{name}`" for name in words), parse, str, "text", words)


def _parse_flag(value: str) -> bool:
    if (word := unicodedata.normalize("NFC", value.lower())) not in _FLAGS:
        raise ValueError("is neither yes nor no")
    return _FLAGS[word]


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


_SHORT_TEXT = text(100)
CODE = Kind("text", _parse_code, str, "text")
NAME = text(500)
AMOUNT = decimal()
SIGNED_AMOUNT = decimal(-1e9)
MONEY = decimal(display="money")
PACK = whole(1, LARGEST_PACK)
FLAG = Kind("yes or no", _parse_flag, bool, "flag")
DATE = Kind("date", _parse_date, date, "date")
PACK_LIST = Kind("list of packs", _parse_packs, str, "text")
WEEKDAYS = Kind(
    "day names or a count", lambda days: format_weekdays(parse_weekdays(days)), str, "text"
)
