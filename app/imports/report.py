"""What an import did."""

import numpy as np
from pydantic import BaseModel, PrivateAttr

from app.imports.faults import FaultGroup, Faults
from packwise.base.formatting import count
from packwise.retail.fields import Key


class Source(BaseModel):
    """Where a field came from, the format it was read in, and its first values as read."""

    field: str
    column: str
    format: str
    values: list[str]


class Change(BaseModel):
    key: str
    field: str
    before: str
    after: str


class ImportReport(BaseModel):
    """`added` and `updated` count rows, or figures for a series. `notes` need the user's eye.

    `unchanged` counts those of `updated` that already had the file's values, and `changes` shows
    the first that did not. `skipped` counts the faulty rows that were left out on request.
    `new_rows` counts, by table, the rows that did not exist before, bare codes included.
    """

    table: str
    rows: int
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    skipped: int = 0
    dry_run: bool = False
    notes: list[str] = []
    facts: dict[str, str] = {}
    sources: list[Source] = []
    changes: list[Change] = []
    fault_groups: list[FaultGroup] = []
    new_rows: dict[str, int] = {}
    first_date: str | None = None
    last_date: str | None = None

    _faults: Faults = PrivateAttr(default_factory=Faults)
    _new_keys: dict[str, list[Key]] = PrivateAttr(default_factory=dict)

    @property
    def faults(self) -> Faults:
        return self._faults

    @property
    def new_keys(self) -> dict[str, list[Key]]:
        return self._new_keys

    def leave_out(self, faults: Faults) -> None:
        self._faults, self.fault_groups = faults, faults.groups()
        self.skipped = len(np.unique(faults.rows))

    def note_new(self, table: str, keys: list[Key]) -> None:
        if keys:
            self._new_keys.setdefault(table, []).extend(keys)
            self.new_rows[table] = len(self._new_keys[table])

    @property
    def headline(self) -> str:
        done = "would be " if self.dry_run else ""
        left_out = f", {count(self.skipped, 'faulty row')} {done}left out" if self.skipped else ""
        return (
            f"Read {count(self.rows, 'row')} of {self.table}: {self.added:,} {done}added, "
            f"{self.updated:,} {done}updated{left_out}."
            + (" Nothing was stored." if self.dry_run else "")
        )
