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
_YES = "true yes y 1 1.0 x sim s verdadeiro si sí verdadero ja j wahr oui vrai"
_NO = "false no n 0 0.0 não nao falso nein falsch non faux"
# Types of product, without their spaces and hyphens.
_GOODS = (
    "goods good product storable storableproduct consumable stock stockitem inventory "
    "inventoryitem mercadoria produto bens mercancía mercancia producto bienes ware waren "
    "lagerartikel produkt marchandise produit biens"
)
_SERVICES = (
    "service services nonstock nonstockitem noninventory serviço servico serviços servicos "
    "servicio servicios dienstleistung dienstleistungen prestation"
)
_NO_DAY = re.compile(
    r"[\W0]*|no|none|never|closed|no deliver(y|ies)|nenhum|nunca|ninguno|keine?|nie|aucun|jamais",
    re.IGNORECASE,
)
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
            raise ValueError(f"is less than {number(least, 4).rstrip('0').rstrip('.')}")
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


def _squeezed(value: str) -> str:
    return re.sub(r"[ _-]", "", value.lower())


def choice(**words: str) -> Kind:
    names = {_squeezed(each): name for name, word in words.items() for each in (name, word)}

    def parse(value: str) -> str:
        if _squeezed(value) not in names:
            raise ValueError(f"is none of {', '.join(words)}")
        return names[_squeezed(value)]

    return Kind(" or ".join(f"`{name}`" for name in words), parse, str, "text", words)


def _meanings(yes: str, no: str) -> dict[str, bool]:
    return dict.fromkeys(yes.split(), True) | dict.fromkeys(no.split(), False)


_FLAGS, _TYPES = _meanings(_YES, _NO), _meanings(_GOODS, _SERVICES)


def _parse_flag(value: str) -> bool:
    if (word := unicodedata.normalize("NFC", value.lower())) not in _FLAGS:
        raise ValueError("is neither yes nor no")
    return _FLAGS[word]


def _parse_in_stock(value: str) -> float:
    try:
        return float(_SHARE.parse(value) if re.search(r"\d", value) else _parse_flag(value))
    except ValueError:
        raise ValueError("is none of yes, no and a share from 0 to 1, or 0% to 100%") from None


def is_goods(value: str) -> bool | None:
    """Read a type of product, such as "Goods" or "Service". Anything else is None."""
    return _TYPES.get(_squeezed(unicodedata.normalize("NFC", value)))


def _parse_stock_item(value: str) -> bool:
    try:
        return _parse_flag(value) if (goods := is_goods(value)) is None else goods
    except ValueError:
        raise ValueError("is none of yes, no, Goods and Service") from None


def dates(first_year: int) -> Kind:
    def parse(value: str) -> date:
        try:
            parsed = datetime.fromisoformat(value).date()
        except ValueError:
            raise ValueError("is not a date such as 2026-01-31") from None
        if not first_year <= parsed.year <= 2099:
            raise ValueError(f"is not between {first_year} and 2099")
        return parsed

    return Kind("date", parse, date, "date")


def _parse_days(value: str) -> str:
    if _NO_DAY.fullmatch(value):
        raise ValueError(
            "has no delivery day in it. If a store has shut for good, give it a date in closed; "
            "if for a while, add a row to closures"
        )
    try:
        return format_weekdays(parse_weekdays(value))
    except ValueError as error:
        raise ValueError(
            f"{error}. For every other Wednesday, put Wed in delivery_days, 2 in delivery_weeks "
            "and one such day in first_delivery, in stores or deliveries"
        ) from None


def _parse_packs(value: str) -> str:
    try:
        packs = {PACK.parse(item) for item in re.split(r"[\s,;|]+", value.strip("[],;| "))}
    except ValueError:
        raise ValueError("is not a list of packs such as 6 12 24") from None
    return " ".join(str(pack) for pack in sorted(packs))


_SHORT_TEXT, _SHARE = text(100), share()
CODE = Kind("text", _parse_code, str, "text")
NAME = text(500)
AMOUNT = decimal()
SIGNED_AMOUNT = decimal(-1e9)
MONEY = decimal(display="money")
PACK = whole(1, LARGEST_PACK)
FLAG = Kind("yes or no", _parse_flag, bool, "flag")
STOCK_ITEM = Kind("yes or no; or Goods or Service", _parse_stock_item, bool, "flag")
IN_STOCK = Kind("yes or no; or a fraction, 0 to 1", _parse_in_stock, float, "share")
DATE = dates(1970)
PACK_LIST = Kind("list of packs", _parse_packs, str, "text")
WEEKDAYS = Kind("day names or a count", _parse_days, str, "text")
