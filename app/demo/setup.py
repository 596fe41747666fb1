"""Filling the demo's home: the generated tables, rates to match, and a run of each study."""

import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
from sqlalchemy import func, select

from app.accounts import sessions, users
from app.accounts.grants import NewUser
from app.accounts.passwords import hash_password
from app.costs import saved
from app.database import reading, writing
from app.demo.chain import generate_chain
from app.imports.job import import_now
from app.imports.mapping import ImportOptions
from app.jobs.models import Job
from app.runs.submitting import prepare_run
from app.studies.registry import pages_of
from packwise.costs.parameters import CostParameters
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES

DEMO_EMAIL = "demo@example.com"

# Every release's demo ends with it. Loading again would lay new dates over an earlier demo's sales.
_LOADED_LAST = "stock"


def prepare_demo(run_to_end: Callable[[Job], Job], tell: Callable[[str], None]) -> int:
    """Do whatever an earlier start has not yet done, and return the ship-pack run to open."""
    if not _latest("import", _LOADED_LAST):
        tell("Generating a grocery chain and loading it…")
        _load_chain()
    for study in STUDIES.values():
        if not _latest("run", study.name):
            tell(f"Running {study.title.lower()}…")
            run_to_end(prepare_run(study.name, pages_of(study.name).demo_settings))
    return _latest("run", "ship-packs")


def admit_visitor() -> tuple[str, str]:
    """Return a one-time sign-in link for the demo's admin, and a password made for this start."""
    password = secrets.token_urlsafe(12)
    with writing() as session:
        known = {user.email: user for user in users.everyone(session)}
        user = known.get(DEMO_EMAIL) or users.add(session, NewUser(email=DEMO_EMAIL, role="admin"))
        users.set_password(session, user, hash_password(password))
        return f"/welcome/{sessions.issue(session, 'sign_in', user.id)}", password


def _latest(kind: str, subject: str) -> Any:
    with reading() as session:
        return session.scalar(
            select(func.max(Job.id)).filter_by(kind=kind, subject=subject, status="done")
        )


def _load_chain() -> None:
    with writing() as session:
        saved.change(session, CostParameters().model_dump())
    with tempfile.TemporaryDirectory(prefix="packwise-") as folder:
        for name, frame in sorted(generate_chain().items(), key=lambda t: t[0] == _LOADED_LAST):
            path = Path(folder) / f"generated-{name}.csv"
            pyarrow.csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), path)
            import_now(TABLES[name], path, ImportOptions())
