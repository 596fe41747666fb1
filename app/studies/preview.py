"""What applying a run's store levels would change in the listings."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from pydantic import BaseModel
from sqlalchemy.orm import Session

from app.audit.trail import differences
from app.base.errors import ConflictError
from app.catalog import rows
from app.catalog.reuse import reused_since
from app.levels.in_force import AppliedRun, Standing, describe, standing
from app.levels.models import LEVELS
from app.levels.stored import Held, held_for
from app.runs.results import Results
from app.studies.registry import pages_of
from packwise.base.columns import Row
from packwise.base.errors import some
from packwise.base.formatting import count, day
from packwise.studies.registry import find_study

_ROWS_A_BATCH = 20_000
CHANGES_SHOWN = 20


class Levels:
    """A run's levels in batches, read anew on each pass, since a chain's would fill the memory."""

    def __init__(self, session: Session, results: Results) -> None:
        study = find_study(results.run.subject)
        if (levels := pages_of(study.name).levels) is None:
            raise ConflictError(f"{study.title} sets no store levels, so there are none to apply.")
        self.run_id, self._read = results.run.id, partial(levels, results)
        self.warnings = [f"The run warned: {each}" for each in results.warnings]
        skus = rows.all_codes(session, "skus") - reused_since(session, self.run_id)
        self._known = {"sku": skus, "store": rows.all_codes(session, "stores")}
        self._gone: dict[str, set[str]] = {name: set() for name in self._known}

    def __iter__(self) -> Iterator[list[Row]]:
        kept = (row for row in self._read() if self._exists(row))
        return iter(lambda: list(islice(kept, _ROWS_A_BATCH)), [])

    @property
    def left_out(self) -> list[str]:
        """Known after one pass."""
        return [
            f"Left out, as deleted since the run: {count(len(codes), label)} ({some(codes)})."
            for name, label in (("sku", "SKU"), ("store", "store"))
            if (codes := sorted(self._gone[name]))
        ]

    def _exists(self, row: Row) -> bool:
        missing = [name for name, codes in self._known.items() if row[name] not in codes]
        for name in missing:
            self._gone[name].add(row[name])
        return not missing


class ListingChange(BaseModel):
    """`after` has the levels that the run sets, and `before` the same ones as they are now."""

    sku: str
    store: str
    added: bool
    before: dict[str, float | None]
    after: dict[str, float]

    @property
    def key(self) -> str:
        return f"{self.sku} / {self.store}"

    def __str__(self) -> str:
        return f"{self.key}: {differences(self.before, self.after)}"


class Preview(BaseModel):
    """The numbers count listings. `loaded` and `replaces` say whose levels they now hold.

    `changes` has the first listings to change, and then the first to be added.
    """

    run_id: int
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    loaded: int = 0
    replaces: list[AppliedRun] = []
    changes: list[ListingChange] = []
    warnings: list[str] = []
    standing: Standing
    _mark: str = ""

    @property
    def mark(self) -> str:
        """Stands for every listing that the run sets, as it is now."""
        return self._mark

    @property
    def rows(self) -> int:
        return self.added + self.changed + self.unchanged

    @property
    def headline(self) -> str:
        if not self.rows:
            return f"Run {self.run_id} has no levels to apply."
        added, same = (f"{each:,}" if each else "none" for each in (self.added, self.unchanged))
        return (
            f"Applying run {self.run_id} changes {count(self.changed, 'listing')}, adds {added} "
            f"and leaves {same} the same."
        )

    @property
    def notes(self) -> list[str]:
        """What it replaces, and its warnings."""
        notes = [
            f"It replaces the levels of {each.label}, applied on {day(each.at)}, in "
            f"{count(each.listings, 'listing')}."
            for each in self.replaces
        ]
        if self.loaded:
            notes.append(f"It replaces loaded levels in {count(self.loaded, 'listing')}.")
        return self.warnings + notes


def preview_of(session: Session, levels: Levels) -> Preview:
    preview = Preview(run_id=levels.run_id, standing=standing(session, levels.run_id))
    origins, mark = Counter[int | None](), hashlib.sha256()
    first: dict[bool, list[ListingChange]] = {True: [], False: []}
    for batch in levels:
        found = held_for(session, batch)
        mark.update(repr(list(map(tuple, found))).encode())
        for row, held in zip(batch, found, strict=True):
            before, after, whose = _compare(row, held)
            origins.update(whose)
            preview.added += not held.listed
            preview.changed += held.listed and before != after
            preview.unchanged += held.listed and before == after
            if before != after and len(shown := first[held.listed]) < CHANGES_SHOWN:
                key = {"sku": row["sku"], "store": row["store"]}
                shown.append(
                    ListingChange(**key, added=not held.listed, before=before, after=after)
                )
    preview.changes = (first[True] + first[False])[:CHANGES_SHOWN]
    preview.loaded = origins[None]
    applied = describe(session, {each: n for each, n in origins.items() if each is not None})
    preview.replaces = [each for each in applied if each.run_id != levels.run_id]
    if (newest := max((each.run_id for each in applied), default=0)) > levels.run_id:
        preview.warnings.append(
            f"Run {levels.run_id} is older than run {newest}, whose levels it replaces."
        )
    preview.warnings += levels.left_out + levels.warnings
    preview._mark = mark.hexdigest()
    return preview


def _compare(row: Row, held: Held) -> tuple[Row, Row, set[int | None]]:
    """Return the levels before and after, and the applications that they came from, or None."""
    before, after, whose = {}, {}, set()
    for name, now, wrote in zip(LEVELS, held.levels, held.wrote, strict=True):
        if name in row:
            before[name], after[name] = now, row[name]
            if now is not None:
                whose.add(held.application_id if now == wrote else None)
    return before, after, whose
