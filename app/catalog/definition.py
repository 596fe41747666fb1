"""What a table is. Validation, storage, forms, the API, export and the docs all follow from it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from app.catalog.kinds import Kind
from app.columns import Column


def trimmed(text: str) -> str:
    """Strip spaces, and the invisible marks that come along when text is pasted."""
    return text.strip().strip("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff").strip()


def quoted(text: str) -> str:
    """Return the start of a cell as a message can show it."""
    shown = text if len(text) <= 40 else f"{text[:40]}…"
    return '"' + "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in shown) + '"'


@dataclass(frozen=True)
class Field:
    """`default` says in words what a study does when the value is missing.

    `aliases` are headers that mean this field, besides the usual names for a field so named. A
    code that `refers_to` another table adds a bare row there if it is new. Only `listed` fields
    show in a table's list.
    """

    name: str
    label: str
    kind: Kind
    help: str
    _: KW_ONLY
    unit: str = ""
    default: str = ""
    aliases: tuple[str, ...] = ()
    key: bool = False
    required: bool = False
    refers_to: str = ""
    listed: bool = True

    @property
    def mandatory(self) -> bool:
        return self.key or self.required

    @property
    def column(self) -> Column:
        return Column(
            self.name,
            self.label,
            self.kind.display,
            decimals={"money": 2}.get(self.kind.display),
            words=self.kind.words,
            shown=self.listed,
            facet=self.name in ("department", "supplier", "category"),
        )

    def parse(self, text: str) -> Any:
        """Return the value in a cell, None if it is blank, or raise ValueError with the cause."""
        if not (text := trimmed(text)):
            if self.mandatory:
                raise ValueError("is empty")
            return None
        try:
            return self.kind.parse(text)
        except ValueError as error:
            raise ValueError(f"{quoted(text)} {error}") from None


@dataclass(frozen=True)
class TableDefinition:
    """A `series` holds figures by SKU, store and date, and is stored in blocks instead of rows."""

    name: str
    label: str
    item: str
    help: str
    fields: Sequence[Field]
    series: bool = False

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @cached_property
    def keys(self) -> list[str]:
        return [field.name for field in self.fields if field.key]

    @cached_property
    def columns(self) -> list[Column]:
        return [field.column for field in self.fields]
