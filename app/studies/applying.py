"""Writing a run's store levels to the listings, where later runs use them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from app.audit import receipts
from app.base.errors import ConflictError
from app.catalog import rows
from app.catalog.reuse import reused_since
from app.database import reading
from app.imports.report import ImportReport
from app.imports.storing import Observer, store_rows
from app.runs.results import Results
from app.studies.registry import pages_of
from app.work.waiting import in_turn
from packwise.base.columns import Row
from packwise.base.errors import some
from packwise.base.formatting import count
from packwise.retail.tables import LISTINGS
from packwise.studies.registry import find_study

_ROWS_A_BATCH = 20_000


@dataclass(frozen=True)
class _Kept:
    """The levels are read anew on each pass, since a chain's would fill the memory."""

    levels: Callable[[], Iterable[Row]]
    known: Mapping[str, set[str]]

    def __iter__(self) -> Iterator[list[Row]]:
        kept = (
            row
            for row in self.levels()
            if all(row[name] in self.known[name] for name in self.known)
        )
        return iter(lambda: list(islice(kept, _ROWS_A_BATCH)), [])


def apply_levels(results: Results) -> ImportReport:
    study = find_study(results.run.subject)
    if (levels := pages_of(study.name).levels) is None:
        raise ConflictError(f"{study.title} sets no store levels, so there are none to apply.")
    with in_turn(LISTINGS.name):
        with reading() as session:
            skus = rows.all_codes(session, "skus") - reused_since(session, results.run.id)
            known = {"sku": skus, "store": rows.all_codes(session, "stores")}
        report, gone = ImportReport(table=LISTINGS.name, rows=0), defaultdict(set)
        for row in levels(results):
            missing = [name for name in known if row[name] not in known[name]]
            report.rows += not missing
            for name in missing:
                gone[name].add(row[name])
        report.notes = [
            f"Left out, as deleted since the run: {count(len(codes), label)} ({some(codes)})."
            for name, label in (("sku", "SKU"), ("store", "store"))
            if (codes := sorted(gone[name]))
        ]
        keep = Observer(lambda session, report: receipts.keep(session, report.model_dump()))
        batches = _Kept(lambda: levels(results), known)
        return store_rows(LISTINGS, batches, report, keep) if report.rows else report
