"""What a study answers, and how a notebook shows it."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A finished run, with the figures that `packwise run --json` gives.

    Attributes:
        study: The study's name.
        headline: The answer in a sentence.
        summary: The main figures by name, as plain numbers, texts, lists and dicts.
        warnings: What to know before acting on the answer, such as placeholder rates or inputs
            that were not used.
        tables: Every result table by name, the main one first. Shares are fractions, dates are
            `datetime.date`, and a number that does not apply is NaN.
    """

    study: str
    headline: str
    summary: dict[str, Any]
    warnings: list[str]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({len(each):,})" for name, each in self.tables.items())
        warnings = (f"Warning: {each}" for each in self.warnings)
        return "\n".join([self.headline, *warnings, f"Tables and their rows: {sizes}"])

    def _repr_html_(self) -> str:
        warnings = "".join(f"<li>{escape(each)}</li>" for each in self.warnings)
        tables = (
            f"<details{' open' * (at == 0)}><summary>{escape(name)}: {len(table):,} rows</summary>"
            f"{table.head(_ROWS_SHOWN).to_html(index=False, na_rep='')}</details>"
            for at, (name, table) in enumerate(self.tables.items())
        )
        return f"<h3>{escape(self.headline)}</h3><ul>{warnings}</ul>{''.join(tables)}"
