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
    show in a table's list. A key whose `empty_means_all` is "" in a study's frames.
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

    @property
    def mandatory(self) -> bool:
        return (self.key and not self.empty_means_all) or self.required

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
            return "" if self.key else None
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


def conflicts(
    key: Sequence[str], group: list[tuple[int, Row]], headers: dict[str, str]
) -> Iterable[Fault]:
    """Yield a fault for each cell on which the numbered rows of one key disagree."""
    for name in dict.fromkeys(name for _, record in group for name in record):
        values = [(row, plain(record[name])) for row, record in group if name in record]
        first = values[0]
        if second := next((each for each in values if each[1] != first[1]), None):
            for row, value in values:
                other_row, other = second if value == first[1] else first
                cause = f"has {quoted(value)} here, but {quoted(other)} in row {other_row}"
                yield Fault(f"{' / '.join(key)} {cause}", headers.get(name, name), row)
