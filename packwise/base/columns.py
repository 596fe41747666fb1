"""How a column of any table is named and shown, on a page and in a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from packwise.base import formatting

Kind = Literal["text", "list", "flag", "date", "moment", "integer", "number", "money", "share"]


@dataclass(frozen=True)
class Column:
    """`words` gives the trade's words for coded values. Only an `optional` number may be missing.

    A column that is not `shown` stays off pages but is in downloads and the API. A `facet` gets a
    drop-down filter.
    """

    name: str
    label: str
    kind: Kind = "text"
    decimals: int | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    optional: bool = False
    shown: bool = True
    facet: bool = False

    @property
    def numeric(self) -> bool:
        return self.kind in ("integer", "number", "money", "share")

    @property
    def filterable(self) -> bool:
        return self.kind in ("text", "list")

    def display(self, value: Any, currency: str) -> str:
        """Return a cell's text."""
        if value is None:
            return ""
        match self.kind:
            case "money":
                return formatting.money(value, currency, self.decimals)
            case "share":
                return formatting.percent(value, 1 if self.decimals is None else self.decimals)
            case "integer" | "number":
                return formatting.number(value, self.decimals)
            case "date":
                return formatting.day(value)
            case "moment":
                return formatting.moment(value)
            case "flag":
                return "Yes" if value else "No"
            case "list":
                return ", ".join(self.words.get(item, formatting.plain(item)) for item in value)
            case _:
                return self.words.get(value, str(value))


def hidden(name: str, label: str, kind: Kind = "number", *, optional: bool = False) -> Column:
    return Column(name, label, kind, optional=optional, shown=False)


Row = dict[str, Any]
