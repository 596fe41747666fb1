"""Warnings about codes and names that are kept as typed, but look like others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy.orm import Session

from app.catalog import rows
from app.imports.headers import simplified
from packwise.base.errors import some
from packwise.retail.fields import TableDefinition, quoted


def dropped_zeros(
    session: Session, table: TableDefinition, new_keys: Sequence[tuple[str, ...]]
) -> list[str]:
    """Warn of new codes that are known ones but for leading zeros."""
    if len(table.keys) > 1 or not (new := {code for (code,) in new_keys if code.isdigit()}):
        return []
    known = rows.values(session, table, table.keys[0])
    old = {code.lstrip("0"): code for code in known if code not in new}
    pairs = [f"{code} and {twin}" for code in sorted(new) if (twin := old.get(code.lstrip("0")))]
    if not pairs:
        return []
    return [
        "New and known codes differ only in leading zeros, which a spreadsheet may have dropped: "
        f"{some(pairs, 5)}. They are kept apart."
    ]


def other_spellings(
    session: Session, table: TableDefinition, values: Mapping[str, set[Any]]
) -> list[str]:
    """Warn of one supplier, department or category that is spelt in several ways."""
    notes = []
    for column in table.columns:
        if column.facet and (sent := values[column.name] - {""}):
            spellings = defaultdict(set)
            for name in sent.union(rows.values(session, table, column.name)):
                spellings[simplified(name)].add(name)
            alike = [names for names in spellings.values() if len(names) > 1 and names & sent]
            if listed := sorted(" and ".join(map(quoted, sorted(names))) for names in alike):
                notes.append(
                    f"{column.label} names look alike, but are kept apart: {some(listed, 3)}."
                )
    return notes
