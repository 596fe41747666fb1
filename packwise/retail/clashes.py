"""Rows that cannot stand together: circles of SKUs, and promotions that overlap.

Each check takes the table as it `would_be`, and the `rows` in the file of the keys that are being
loaded. It returns a fault for each of those keys that is in a clash, and names no `hidden` one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date

import numpy as np

from packwise.base.columns import Row
from packwise.base.errors import Fault, some
from packwise.base.formatting import day
from packwise.retail.fields import Key, TableDefinition


def bundle_circles(
    table: TableDefinition,
    would_be: Mapping[Key, Row],
    rows: Mapping[Key, int],
    hidden: Collection[Key],
) -> dict[Key, Fault]:
    faults: dict[Key, Fault] = {}
    for circle in _circles({key: key for key in would_be}, rows):
        named = [
            table.title_of(key) + " (stored)" * (key not in rows)
            for key in circle
            if key not in hidden
        ]
        others = ", with bundles of other departments" * (len(named) < len(circle))
        cause = f"would be made from itself, in a circle of bundles: {some(named)}{others}"
        faults |= {k: Fault(f"{k[0]} {cause}", "component", rows[k]) for k in circle if k in rows}
    return faults


def replacement_circles(
    table: TableDefinition,
    would_be: Mapping[Key, Row],
    rows: Mapping[Key, int],
    hidden: Collection[Key],
) -> dict[Key, Fault]:
    links = {key: (*key, row["replaces"]) for key, row in would_be.items() if row.get("replaces")}
    faults: dict[Key, Fault] = {}
    for circle in _circles(links, rows):
        named = [
            f"{' replaces '.join(links[key])} ({_place(key, rows)})"
            for key in circle
            if key not in hidden
        ]
        others = f", with {table.label} of other departments" * (len(named) < len(circle))
        cause = f"would inherit its own history: {some(named)}{others}"
        faults |= {k: Fault(f"{k[0]} {cause}", "replaces", rows[k]) for k in circle if k in rows}
    return faults


def overlaps(
    table: TableDefinition,
    would_be: Mapping[Key, Row],
    rows: Mapping[Key, int],
    hidden: Collection[Key],
) -> dict[Key, Fault]:
    """Only promotions of the same SKU and store clash, and whoever loads one may see the other."""

    def end(key: Key) -> date:
        return would_be[key].get("end") or key[2]

    faults: dict[Key, Fault] = {}
    longest: Key = ()
    for key in sorted(would_be):
        alike = key[:2] == longest[:2]
        if alike and key[2] <= end(longest):
            for one, other in ((key, longest), (longest, key)):
                if one in rows and one not in faults:
                    cause = (
                        f"{table.title_of(one)} overlaps the promotion from {day(other[2])} to "
                        f"{day(end(other))} ({_place(other, rows)})"
                    )
                    faults[one] = Fault(cause, "start", rows[one])
        if not alike or end(key) > end(longest):
            longest = key
    return faults


def _place(key: Key, rows: Mapping[Key, int]) -> str:
    return f"row {rows[key]}" if key in rows else "stored"


def _circles(links: Mapping[Key, Key], rows: Mapping[Key, int]) -> Iterator[list[Key]]:
    """A link is in a circle if its two SKUs can each be reached from the other."""
    if not links:
        return
    # Loading SciPy would slow every import of any other table.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    keys = [*(key for key in rows if key in links), *sorted(links.keys() - rows.keys())]
    pairs = np.array([links[key] for key in keys], object)
    codes, ends = np.unique(pairs.T.ravel(), return_inverse=True)
    sources, targets = ends.reshape(2, -1)
    graph = coo_array((np.ones(len(keys)), (sources, targets)), shape=(len(codes),) * 2)
    _, group = connected_components(graph, connection="strong")
    circles = defaultdict(list)
    for at in np.flatnonzero(group[sources] == group[targets]):
        circles[group[sources[at]]].append(keys[at])
    yield from circles.values()
