"""Notes on a result's rows: warnings, advice, and defaults that stood in for missing data."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from packwise.base.columns import Column
from packwise.retail.doubts import CHECKS
from packwise.retail.tables import SKUS
from packwise.studies.tables import ResultTable

Notes = Mapping[str, tuple[str, str]]
"""Each note's short label and its explanation, by code. A row holds a list of codes."""

ABOUT = [Column("sku", "SKU"), Column("name", "Name"), Column("supplier", "Supplier", facet=True)]
DOUBTS = ResultTable(
    "doubts",
    "Doubtful data",
    [
        *ABOUT,
        Column("check", "Doubt", words=CHECKS, facet=True),
        Column("detail", "Detail"),
        Column(
            "fields", "Fields", "list", words={f.name: f.label for f in SKUS.fields}, shown=False
        ),
        Column("values", "Their values", "list", shown=False),
    ],
)


def that_apply(found: Mapping[str, object]) -> list[str]:
    return [code for code, applies in found.items() if applies]


def notes_column(name: str, label: str, notes: Notes, *, shown: bool = True) -> Column:
    words = {code: short for code, (short, _) in notes.items()}
    return Column(name, label, "list", words=words, shown=shown)


def tally(column: pd.Series) -> dict[str, int]:
    """Count the rows that hold each text, alone or in a list. The commonest come first."""
    return dict(Counter(column.explode().dropna().tolist()).most_common())
