"""Small invented inputs that release 0.1.0 got wrong. A folder has a file for each table."""

from pathlib import Path

from packwise.retail.tables import TABLES
from tests.support.data import load

CASES = Path(__file__).parents[1] / "cases"


def load_case(name):
    for table in TABLES:
        if (file := CASES / name / f"{table}.csv").exists():
            load(table, file.read_bytes())
