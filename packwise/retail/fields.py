"""What a table is. Validation, storage, forms, the API, export and the docs all follow from it."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from packwise.base.columns import Column, Row
from packwise.base.errors import Fault
from packwise.base.formatting import plain
from packwise.retail.kinds import Kind

Key = tuple[Any, ...]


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
    show in a table's list. A key whose `empty_means_all` is "" in records, frames and the database.

    A `late` field joined its table after a release, which ignored any column of that name. So such
    a column may hold something else, and is loaded only if its values suit the field.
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
    empty_means_all: bool = False
    required: bool = False
    refers_to: str = ""
    listed: bool = True
    late: bool = False

    @property
    def mandatory(self) -> bool:
        return (self.key and not self.empty_means_all) or self.required

    @cached_property
    def column(self) -> Column:
        everything = self.default[:1].upper() + self.default[1:]
        return Column(
            self.name,
            self.label,
            self.kind.display,
            decimals={"money": 2}.get(self.kind.display),
            words={"": everything} if self.empty_means_all else self.kind.words,
            shown=self.listed,
            facet=self.name in ("department", "supplier", "category"),
        )

    def is_blank(self, text: str) -> bool:
        """What pages show for an empty key, such as "All stores", is not a code."""
        return not text or (self.empty_means_all and text.lower() in (self.default.lower(), "all"))

    def blank(self) -> str | None:
        """Return the value of a blank cell, or raise ValueError if it needs one."""
        if self.mandatory:
            raise ValueError("is empty")
        return "" if self.key else None

    def parse(self, text: str) -> Any:
        """Return the value in a cell, or raise ValueError with the cause."""
        if self.is_blank(text := trimmed(text)):
            return self.blank()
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
    def figure(self) -> str:
        """The field that holds a series' figure. Blocks and `Figures` call it "units"."""
        return next(field.name for field in self.fields if field.required)

    @property
    def of_shares(self) -> bool:
        """Whether a series holds shares of time, whose lines are averaged and not added."""
        return self.by_name[self.figure].kind.display == "share"

    @cached_property
    def columns(self) -> list[Column]:
        return [field.column for field in self.fields]

    @cached_property
    def optional_keys(self) -> dict[str, str]:
        """The keys that a row may leave out, with the value that they then have."""
        return {field.name: "" for field in self.fields if field.empty_means_all}

    @cached_property
    def sku_keys(self) -> list[str]:
        return [
            name for name in self.keys if name == "sku" or self.by_name[name].refers_to == "skus"
        ]

    @property
    def by_department(self) -> bool:
        """Whether its rows belong to departments. Otherwise they are the whole chain's."""
        return bool(self.sku_keys) or "department" in self.keys

    def codes_about(self, skus: Iterable[str]) -> list[str]:
        """Return, in order, the values of `sku` in the rows that bear on these SKUs."""
        return sorted({*skus, ""} if "sku" in self.optional_keys else {*skus})

    def key_of(self, row: Row) -> Key:
        return tuple(row[name] for name in self.keys)

    def title_of(self, key: Iterable[Any]) -> str:
        """Return a key as a message names it: "MILK / S1", or "All stores / 2026-12-25"."""
        parts = zip(self.keys, key, strict=True)
        return " / ".join(self.by_name[name].column.words.get(v, plain(v)) for name, v in parts)


def typed_column(field: Field, values: Any) -> pd.Categorical:
    """Return `values` as categories, so that most cells take a byte or two. Numbers are floats."""
    kind = field.kind.python_type
    if kind is bool:
        return pd.Categorical(values)
    if kind in (int, float, date):
        codes, different = pd.factorize(np.asarray(values, "M8[s]" if kind is date else float))
    else:
        encoded = pa.array(values, pa.string()).dictionary_encode()
        codes, different = encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary.to_pandas()
    return pd.Categorical.from_codes(codes, pd.Index(different), validate=False)


def is_something_else(field: Field, unfit: int, filled: int) -> bool:
    """Whether a column that has a late field's name is about something else, by its cells."""
    return field.late and 2 * unfit > filled


def conflicts(
    table: TableDefinition, group: list[tuple[int, Row]], headers: dict[str, str]
) -> Iterable[Fault]:
    """Yield a fault for each cell on which the numbered rows of one key disagree."""
    title = table.title_of(table.key_of(group[0][1]))
    for name in dict.fromkeys(name for _, record in group for name in record):
        values = [(row, plain(record[name])) for row, record in group if name in record]
        first = values[0]
        if second := next((each for each in values if each[1] != first[1]), None):
            for row, value in values:
                other_row, other = second if value == first[1] else first
                cause = f"has {quoted(value)} here, but {quoted(other)} in row {other_row}"
                yield Fault(f"{title} {cause}", headers.get(name, name), row)
