"""Everything that is wrong with a file's rows, in groups that one correction would mend."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from app.base.csv_text import csv_chunks
from app.imports.limits import FAULTS_LISTED
from packwise.base.errors import Fault, InvalidInputError
from packwise.base.formatting import count

_MOST_GROUPS = 100


class FaultGroup(BaseModel):
    """The faults of one kind in one column. `rows` holds the first of them."""

    column: str | None
    problem: str
    count: int
    rows: list[int]
    example: str

    def __str__(self) -> str:
        column = f'Column "{self.column}", ' if self.column else ""
        return f"{column}{count(self.count, 'row')}, from row {self.rows[0]}: {self.example}"


@dataclass(frozen=True)
class _Found:
    column: str | None
    problem: str
    rows: NDArray[np.int32]
    fault: Callable[[int], Fault]


@dataclass
class Faults:
    """A fault is put in words only when it is shown, because a file may have millions.

    `unsettled` faults are not a row's but the file's: leaving rows out would not mend them.
    """

    unsettled: list[Fault] = field(default_factory=list)
    _found: list[_Found] = field(default_factory=list)

    def add(
        self,
        column: str | None,
        problem: str,
        rows: NDArray[np.int32],
        fault: Callable[[int], Fault],
    ) -> None:
        """`fault` describes the one at a position in `rows`, which are in order."""
        self._found.append(_Found(column, problem, rows, fault))

    def add_each(self, problem: str, faults: Sequence[Fault]) -> None:
        if faults:
            rows = np.array([fault.row for fault in faults], np.int32)
            self.add(faults[0].field, problem, rows, faults.__getitem__)

    def __len__(self) -> int:
        return len(self.unsettled) + sum(len(found.rows) for found in self._found)

    @property
    def rows(self) -> NDArray[np.int32]:
        return np.concatenate([np.array([], np.int32), *(found.rows for found in self._found)])

    def groups(self) -> list[FaultGroup]:
        """Return the largest groups first."""
        return [
            FaultGroup(
                column=found.column,
                problem=found.problem,
                count=len(found.rows),
                rows=found.rows[:5].tolist(),
                example=found.fault(0).cause,
            )
            for found in sorted(self._found, key=lambda found: -len(found.rows))[:_MOST_GROUPS]
        ]

    def first(self, most: int) -> Iterator[Fault]:
        """Yield the unsettled faults, and then the first of the rest by row."""
        yield from self.unsettled
        if not self._found:
            return
        rows = [found.rows[:most] for found in self._found]
        starts = np.cumsum([0, *map(len, rows)])
        order = np.argsort(np.concatenate(rows), kind="stable")[:most]
        for index, group in zip(order, np.searchsorted(starts, order, "right") - 1, strict=True):
            yield self._found[group].fault(int(index - starts[group]))

    def as_csv(self) -> Iterator[str]:
        lines = (
            {"row": fault.row, "column": fault.field, "fault": fault.cause}
            for fault in self.first(FAULTS_LISTED)
        )
        return csv_chunks(["row", "column", "fault"], lines)


class FaultyFileError(InvalidInputError):
    """A file that was refused for its rows. A long list of faults ends with their groups."""

    def __init__(self, found: Faults) -> None:
        super().__init__(list(found.first(200)), len(found))
        self.found = found
        if self.total > 20 and (groups := found.groups()[:20]):
            self.args = ("\n".join([str(self), "By kind:", *map(str, groups)]),)
