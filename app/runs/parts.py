"""The tables that travel between a run's steps."""

from collections import defaultdict
from typing import Any

from sqlalchemy import select

from app.database import blocks, reading
from app.jobs.claims import Claim
from app.jobs.models import PartTable
from packwise.studies.tables import Tables, from_arrow, to_arrow


def part_tables(run_id: int, role: str, number: int, tables: Tables) -> list[PartTable]:
    return [
        PartTable(
            job_id=run_id,
            role=role,
            number=number,
            name=name,
            data=blocks.encode(to_arrow(frame)),
        )
        for name, frame in tables.items()
    ]


def read_tables(claim: Claim, **which: Any) -> Tables:
    """Return the chosen part tables, those of one name joined in the order of their parts."""
    found = select(PartTable).filter_by(job_id=claim.job.id, **which).order_by(PartTable.number)
    pieces = defaultdict(list)
    with reading() as session:
        for piece in session.scalars(found):
            pieces[piece.name].append(blocks.decode(piece.data))
    return {name: from_arrow(tables) for name, tables in pieces.items()}
