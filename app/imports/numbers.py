"""Numbers as people write them. A column has one decimal mark, which its rows must show."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

Mark = Literal["point", "comma"]

CURRENCIES = {
    **{code: code for code in ("EUR", "GBP", "BRL", "CHF", "PLN", "CZK", "HUF", "INR", "ZAR")},
    **dict.fromkeys(("$", "US$", "USD", "CAD", "AUD", "NZD", "MXN", "ARS", "CLP", "COP"), "$"),
    **dict.fromkeys(("KR", "KR.", "SEK", "NOK", "DKK"), "KR"),
    **dict.fromkeys(("¥", "JPY", "CNY"), "¥"),
    "€": "EUR",
    "£": "GBP",
    "R$": "BRL",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "₹": "INR",
}

_PLAIN_CHARACTERS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}’", "--   '"
)
_CURRENCY = re.compile(
    "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True))), re.IGNORECASE
)
_SIGNED = re.compile(r"\((?P<bracketed>.+)\)|(?P<trailing>.+)-|-(?P<leading>.+)|\+?(?P<plus>.+)")


def _digits(decimal: str, group: str) -> re.Pattern[str]:
    """Thousands come in threes, or in India's twos before the last three."""
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{group} '])(?:(?:\d{{3}}(?P=by))*|(?:\d\d(?P=by))+)\d{{3}}"
    return re.compile(
        rf"(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)(?:[{decimal}](?P<part>\d*))?"
        r"(?P<power>[eE][+-]?\d{1,3})?",
        re.ASCII,
    )


_DIGITS: dict[Mark, re.Pattern[str]] = {"point": _digits(".", ","), "comma": _digits(",", ".")}


@dataclass(frozen=True)
class Number:
    """`readings` holds the plain form, such as "-1234.5", under each decimal mark that fits."""

    readings: dict[Mark, str]
    currency: str = ""
    percent: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def read_number(text: str) -> Number:
    text, currency = text.translate(_PLAIN_CHARACTERS), ""
    if found := _CURRENCY.search(text):
        currency, (start, end) = CURRENCIES[found[0].upper()], found.span()
        if re.search(r"\d", text[:start]) and re.search(r"\d", text[end:]):
            return Number({})
        text = text[:start] + text[end:]
    percent = text.endswith("%")
    if not (signed := _SIGNED.fullmatch(text.removesuffix("%").strip())):
        return Number({})
    sign, body = "" if signed.lastgroup == "plus" else "-", signed[signed.lastgroup or 0].strip()
    readings = {}
    for mark, pattern in _DIGITS.items():
        if parts := pattern.fullmatch(body):
            whole = re.sub(r"\D", "", parts["whole"]) or "0"
            readings[mark] = f"{sign}{whole}.{parts['part'] or 0}{parts['power'] or ''}"
    return Number(readings, currency, percent)


def marks_shown(numbers: Mapping[str, Number], comma_separated: bool) -> list[Mark]:
    """Return the decimal marks that a column's texts show, the commonest first."""
    shown = [next(iter(each.readings)) for each in numbers.values() if len(each.readings) == 1]
    points_group = any(
        "." in text and list(number.readings) == ["comma"] for text, number in numbers.items()
    )
    if comma_separated and not points_group:
        # Where the comma parts the cells, 1.234 is a decimal unless the column also has 1.234,5.
        shown += ["point" for text, number in numbers.items() if number.ambiguous and "." in text]
    return sorted(set(shown), key=lambda mark: (shown.count(mark), mark), reverse=True)


def only_possible_mark(numbers: list[Number], allowed: Callable[[str], bool]) -> Mark | None:
    """Return the one mark under which every value is allowed: a pallet never holds 1.2 units."""
    possible = [
        mark
        for mark in _DIGITS
        if all(allowed(each.readings[mark] + "%" * each.percent) for each in numbers)
    ]
    return possible[0] if len(possible) == 1 else None
