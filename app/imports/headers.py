"""Recognising a column by its header, the unit that it states, and the row that holds them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from app.imports.numbers import CURRENCIES
from packwise.retail.fields import Field
from packwise.retail.usual_names import USUAL_NAMES

ROWS_SEARCHED = 100

_FILLERS = {"de", "do", "da", "del", "du", "d", "la", "le", "l", "of", "the"}
_BRACKETS = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?\S)(?:(?:\s(?:in|em|en))?[\s_,/-]+(\w+)|\s*([%€$£°]))\.?")


def _each(names: str, factor: float = 1) -> dict[str, float]:
    return dict.fromkeys(names.split(), factor)


# For each unit of a field: the units that a header may state, and what one of them is worth.
_PIECES = _each("units unit un und u pcs pc pieces ea each unidades stk stuck unites")
_UNITS = {
    "¤": _each(" ".join(CURRENCIES).lower()) | _each("cents cent ct pence", 0.01),
    "%": _each("% pct percent", 0.01),
    "units": _PIECES,
    "": _PIECES | _each("kg"),
    "kg": _each("kg kgs kilos")
    | _each("g gr grams gramas gramos gramm grammes", 0.001)
    | _each("lb lbs pounds", 0.45359237)
    | _each("oz ounces", 0.028349523125),
    "cm": _each("cm") | _each("mm", 0.1) | _each("m", 100) | _each("in inch inches", 2.54),
    "days": _each("days day d dias tage jours")
    | _each("weeks week wk wks semanas wochen semaines", 7)
    | _each("months meses monate mois", 30),
    "degrees": _each("degrees deg °"),
}
_ANY_UNIT = {unit for units in _UNITS.values() for unit in units}


def folded(text: str) -> str:
    """Return text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def simplified(header: str) -> str:
    words = re.findall(r"[^\W_]+", folded(header[:200].replace("#", " no")))
    return "".join(word for word in words if word not in _FILLERS)


def is_unit(text: str) -> bool:
    return folded(text.strip("()[]. ")) in _ANY_UNIT


def split_unit(header: str) -> tuple[str, str]:
    """Split "Weight (g)" or "weight_g" into its name and its unit, which may be ""."""
    header = header.strip()[:200]
    if found := _BRACKETS.fullmatch(header):
        return found[1], re.sub(r"^(in|em|en) ", "", folded(found[2]).strip(". "))
    if (found := _LAST_WORD.fullmatch(header)) and is_unit(found[2] or found[3]):
        return found[1], folded(found[2] or found[3])
    return header, ""


def unit_factor(field: Field, unit: str) -> float | None:
    """Return what one `unit` is in the field's own, or None if the field is not measured in it."""
    return _UNITS.get(field.unit.partition(" ")[0], {}).get(unit)


@lru_cache(maxsize=1000)
def _other_names(name: str, label: str, aliases: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(simplified, [name, label, *aliases, *USUAL_NAMES.get(name, ())]))


def _names_of(field: Field) -> frozenset[str]:
    return _other_names(field.name, field.label, field.aliases)


def likely_columns(field: Field, headers: Sequence[str]) -> list[int]:
    """Return the columns that have the field's own name or, failing that, one of its others.

    A number's header may add a unit only if it suits the field: "Qty (cases)" is not units.
    """
    spellings = []
    for header in headers:
        name, unit = split_unit(header)
        suits = not field.column.numeric or unit_factor(field, unit) is not None
        spellings.append({simplified(header), simplified(name if unit and suits else header)})
    for names in ({simplified(field.name)}, _names_of(field)):
        if found := [at for at, spelling in enumerate(spellings) if spelling & names]:
            return found
    return []


class HeaderSearch:
    """Finds the header under any title rows: the row that names most of the fields."""

    def __init__(self, fields: Iterable[Field], stated: Iterable[str], row: int | None) -> None:
        self._fields = {name: field.name for field in fields for name in _names_of(field)}
        self._fields |= {simplified(header): header for header in stated if simplified(header)}
        self._row = row

    def score(self, cells: Sequence[str]) -> int:
        # "Store:" labels a detail of the export, not a column.
        names = [cell for cell in cells[:100] if cell and not cell.rstrip().endswith(":")]
        names += [split_unit(name)[0] for name in names]
        return len({self._fields.get(simplified(name)) for name in names} - {None})

    def find(self, rows: Sequence[Sequence[str]]) -> int:
        """Return the header's index among a file's first rows."""
        if self._row:
            return self._row - 1
        filled = [sum(bool(cell.strip()) for cell in row) for row in rows[:ROWS_SEARCHED]]

        def rank(at: int) -> tuple[int, int]:
            score, wide = self.score(rows[at]), 2 * filled[at] > max(filled)
            return (score, filled[at]) if score > 1 or (score and wide) else (0, wide)

        return max(range(len(filled)), key=rank, default=0)
