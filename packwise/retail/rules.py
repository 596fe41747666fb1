"""What a table's rows must meet that no single cell can show, however they are loaded."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from packwise.base.columns import Row
from packwise.base.errors import Fault, some
from packwise.base.formatting import day
from packwise.retail import clashes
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


_ENDS_AFTER_START = _InOrder("end", "start", ("ends", "starts"))
_ROW_RULES: dict[str, Sequence[_InOrder | _WeeksAreFixed]] = {
    "stores": [_InOrder("closed", "opened", ("closes", "opens")), _WeeksAreFixed()],
    "deliveries": [_WeeksAreFixed()],
    "closures": [_ENDS_AFTER_START],
    "promotions": [_ENDS_AFTER_START],
}
_JOINT_RULES = {
    "bundles": clashes.bundle_circles,
    "skus": clashes.replacement_circles,
    "promotions": clashes.overlaps,
}


def has_rules(table: TableDefinition, names: Iterable[str]) -> bool:
    """Whether rows that give these fields can break a rule."""
    if table.name == "skus":
        return "replaces" in names
    return table.name in _ROW_RULES or table.name in _JOINT_RULES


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
    faults, sound, rows = [], {}, {}
    for row, record in numbered:
        key = table.key_of(record)
        whole = before[key] | record if key in before else record
        if own := list(_faults_of_row(table, row, record, whole)):
            faults += own
        else:
            sound[key], rows[key] = whole, row
    while rows and table.name in _JOINT_RULES:
        found = _JOINT_RULES[table.name](table, before | sound, rows, hidden)
        faults += found.values()
        # Without a faulty row, its stored version stands, and may clash with other rows in turn.
        if before.keys().isdisjoint(found):
            break
        for key in found:
            del sound[key], rows[key]
    return sorted(faults, key=lambda fault: fault.row or 0)


def _faults_of_row(table: TableDefinition, row: int, record: Row, whole: Row) -> Iterator[Fault]:
    for rule in _ROW_RULES.get(table.name, ()):
        cause = rule.objection(whole)
        if cause and (given := [name for name in rule.fields if name in record]):
            kept = [name for name in rule.fields if name not in record and whole.get(name)]
            cause += "".join(f' (its "{name}" is already stored)' for name in kept)
            yield Fault(f"{table.title_of(table.key_of(record))} {cause}", given[0], row)


def unknown_departments(named: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return a note on the departments of `deliveries` that no SKU is in, if there are any."""
    if not (unknown := sorted(set(named) - set(known))):
        return []
    return [
        f"No SKU is in these departments, so their deliveries apply to nothing yet: "
        f"{some(list(map(quoted, unknown)))}."
    ]
