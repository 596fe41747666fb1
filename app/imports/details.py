"""What an import keeps besides its report: every fault, and the keys of the rows it added."""

import json
import zlib
from collections.abc import Iterable, Sequence

from sqlalchemy.orm import Session

from app.imports.faults import Faults
from app.imports.models import ImportDetail
from packwise.base.errors import NotFoundError
from packwise.retail.fields import Key

_KEYS_A_LINE = 10_000


def packed_faults(faults: Faults) -> bytes:
    """Slow for a million faults, so call it outside a transaction."""
    return _packed(faults.as_csv())


def keep_faults(session: Session, job_id: int, packed: bytes) -> None:
    session.merge(ImportDetail(job_id=job_id, name="faults", data=packed))


def faults_csv(session: Session, job_id: int) -> str:
    if not (text := _read(session, job_id, "faults")):
        raise NotFoundError(f"Import {job_id} has no list of faults.")
    return text


def keep_added(session: Session, job_id: int, table: str, keys: Sequence[Key]) -> None:
    """A date in a key is kept as text."""
    starts = range(0, len(keys), _KEYS_A_LINE)
    lines = (json.dumps(keys[start : start + _KEYS_A_LINE], default=str) + "\n" for start in starts)
    session.merge(ImportDetail(job_id=job_id, name=table, data=_packed(lines)))


def added_keys(session: Session, job_id: int, table: str) -> set[tuple[str, ...]]:
    lines = _read(session, job_id, table).splitlines()
    return {tuple(key) for line in lines for key in json.loads(line)}


def _packed(chunks: Iterable[str]) -> bytes:
    packer = zlib.compressobj(1)
    return b"".join([*(packer.compress(chunk.encode()) for chunk in chunks), packer.flush()])


def _read(session: Session, job_id: int, name: str) -> str:
    detail = session.get(ImportDetail, (job_id, name))
    return zlib.decompress(detail.data).decode() if detail else ""
