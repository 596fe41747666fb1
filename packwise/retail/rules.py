"""What a table's rows must meet that no single cell can show, however they are loaded."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from packwise.base.columns import Row
from packwise.base.errors import Fault, some
from packwise.base.formatting import day
from packwise.retail.fields import Key, TableDefinition, quoted


class _InOrder(NamedTuple):
    """Two dates, of which `last` may not be the earlier. Each verb says what happens on one."""

    last: str
    first: str
    verbs: tuple[str, str]

    @property
    def fields(self) -> tuple[str, str]:
        return self.last, self.first

    def objection(self, row: Row) -> str:
        last, first = row.get(self.last), row.get(self.first)
        if not (last and first and last < first):
            return ""
        return f"{self.verbs[0]} on {day(last)}, before it {self.verbs[1]} on {day(first)}"


class _WeeksAreFixed:
    fields = ("delivery_weeks", "first_delivery")

    def objection(self, row: Row) -> str:
        if (weeks := row.get("delivery_weeks") or 1) == 1 or row.get("first_delivery"):
            return ""
        return (
            f"has {weeks} in delivery_weeks, so it needs a first_delivery of its own to say "
            "which weeks"
        )


RULES: dict[str, Sequence[_InOrder | _WeeksAreFixed]] = {
    "stores": [_InOrder("closed", "opened", ("closes", "opens")), _WeeksAreFixed()],
    "deliveries": [_WeeksAreFixed()],
    "closures": [_InOrder("end", "start", ("ends", "starts"))],
    "bundles": [],
}
"""The tables that have rules, with those for a row by itself."""


def broken_rules(
    table: TableDefinition,
    numbered: Sequence[tuple[int, Row]],
    stored: Iterable[Row] = (),
    hidden: Collection[Key] = (),
) -> list[Fault]:
    """Return the faults that `numbered` rows, one for each key, would have on top of `stored`.

    The rows that have none can be stored without the others. No message names a `hidden` key.
    """
    before = {table.key_of(row): row for row in stored}
    if table.name == "bundles":
        rows = {table.key_of(record): row for row, record in numbered}
        return list(_circles(table, rows, before.keys(), hidden))
    faults = []
    for row, record in numbered:
        key = table.key_of(record)
        whole = before.get(key, {}) | record
        for rule in RULES[table.name]:
            given = [name for name in rule.fields if name in record]
            if given and (cause := rule.objection(whole)):
                kept = [name for name in rule.fields if name not in record and whole.get(name)]
                cause += "".join(f' (its "{name}" is already stored)' for name in kept)
                faults.append(Fault(f"{table.title_of(key)} {cause}", given[0], row))
    return faults


def unknown_departments(named: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return a note on the departments of `deliveries` that no SKU is in, if there are any."""
    if not (unknown := sorted(set(named) - set(known))):
        return []
    return [
        f"No SKU is in these departments, so their deliveries apply to nothing yet: "
        f"{some(list(map(quoted, unknown)))}."
    ]


def _circles(
    table: TableDefinition, rows: Mapping[Key, int], stored: Iterable[Key], hidden: Collection[Key]
) -> Iterator[Fault]:
    """A line is in a circle if its SKU and its component can each be reached from the other."""
    # Loading SciPy would slow every import of any other table.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not rows:
        return
    lines = [*rows, *sorted(set(stored) - rows.keys())]
    codes, ends = np.unique(np.array(lines, object).T.ravel(), return_inverse=True)
    skus, components = ends.reshape(2, -1)
    graph = coo_array((np.ones(len(lines)), (skus, components)), shape=(len(codes),) * 2)
    _, group = connected_components(graph, connection="strong")
    circles = defaultdict(list)
    for at in np.flatnonzero(group[skus] == group[components]):
        circles[group[skus[at]]].append(lines[at])
    causes: dict[Key, str] = {}
    for circle in circles.values():
        named = [
            table.title_of(line) + ("" if line in rows else " (stored)")
            for line in circle
            if line not in hidden
        ]
        others = ", with bundles of other departments" * (len(named) < len(circle))
        causes |= dict.fromkeys(circle, f"in a circle of bundles: {some(named)}{others}")
    for line, row in rows.items():
        if line in causes:
            yield Fault(f"{line[0]} would be made from itself, {causes[line]}", "component", row)
