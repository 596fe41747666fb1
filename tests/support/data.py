"""Loading small tables and running studies, in the test's own process."""

import csv
import io
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from app.data import contents
from app.database import reading
from app.imports.job import import_now
from app.imports.mapping import ImportOptions
from app.jobs.models import Job
from app.runs.results import Results
from app.runs.submitting import prepare_run, queue_run
from app.work.waiting import see_through
from packwise.retail.tables import TABLES

MONDAY = date(2024, 1, 1)

SKUS = """sku,name,department,supplier,unit_cost,price,pack,shelf_life_days
MILK,Whole milk,Fresh,Meadow,1.00,1.50,24,5
SOAP,Hand soap,Home,Bright,0.50,0.90,2,
PAN,Frying pan,Home,Bright,,20,4,
"""


def steady_sales(rates, stores=("S1", "S2"), days=364):
    """Return a sales file in which each SKU sells its rate every day in every store."""
    lines = [
        f"{sku},{store},{MONDAY + timedelta(day)},{units}\n"
        for sku, units in rates.items()
        for store in stores
        for day in range(days)
    ]
    return "sku,store,date,units\n" + "".join(lines)


SALES = steady_sales({"MILK": 2, "SOAP": 3, "PAN": 1})


def load(table, content, **options):
    """Import text or bytes as a file, and return the report."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_now(TABLES[table], path, ImportOptions(**options))


def load_small_chain():
    """MILK wants a smaller pack and SOAP a larger one. PAN has no cost, so it is skipped."""
    load("skus", SKUS)
    load("sales", SALES)


def export(table):
    with reading() as session:
        return "".join(contents.export(session, TABLES[table]))


def stored(table, *fields):
    """Return the given fields of each exported row, as text."""
    rows = csv.DictReader(io.StringIO(export(table)))
    return [tuple(row[field] for field in fields) for row in rows]


@dataclass
class Finished:
    job: Job
    summary: dict
    tables: dict

    def by_sku(self, table):
        return {row["sku"]: row for row in self.tables[table]}


def finish(run_id):
    """Work a queued run to its end, and return all of its results."""
    job = see_through(run_id)
    assert job.status == "done", job.error
    with reading() as session:
        results = Results(session, job)
        tables = {name: list(results.rows(name)) for name in results.tables}
    return Finished(job, results.summary, tables)


def run_study(study="ship-packs", **settings):
    return finish(queue_run(prepare_run(study, settings), announce=False).id)
