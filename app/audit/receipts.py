"""Doing a request at most once, however often it is sent.

Its receipt is stored in the transaction that makes its change, so there is one exactly if the
change stands. Of two copies that race, the receipt's key lets only one commit.
"""

import hashlib
import json
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, TypeVar

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.audit.models import Receipt
from app.base.actor import current_actor
from app.base.errors import ConflictError
from app.database import insert, now, reading, writing
from packwise.base.errors import PackwiseError, invalid

_Made = TypeVar("_Made")
_KEPT_FOR = timedelta(days=90)


class RepeatedError(ConflictError):
    """Another copy of this request has taken effect."""


@dataclass
class Attempt:
    """One copy of a request. Without a `key`, it leaves no receipt."""

    key: str = ""
    fingerprint: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    def receipt(self) -> Receipt | None:
        with reading() as session:
            return session.get(Receipt, self.key)


_current: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


def fingerprint(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@contextmanager
def attempting(attempt: Attempt) -> Iterator[None]:
    earlier = _current.set(attempt)
    try:
        yield
    finally:
        _current.reset(earlier)


def keep(session: Session, made: Any = None, job_id: int | None = None) -> None:
    """Store the current request's receipt. That of a job lasts as long as the job."""
    if (attempt := _current.get()) and attempt.key:
        facts = {"attempt": attempt.id} | ({} if made is None else {"made": made, "job_id": job_id})
        row = insert(Receipt).values(key=attempt.key, fingerprint=attempt.fingerprint, **facts)
        ours = row.on_conflict_do_update(
            index_elements=["key"], where=Receipt.attempt == attempt.id, set_=facts
        )
        if not session.scalar(ours.returning(Receipt.key)):
            raise RepeatedError("That was already done.")


def once(key: str | None, request: object, make: Callable[[], _Made], *route: object) -> _Made:
    """Return what this caller made with an `Idempotency-Key` on a route, and make it if need be.

    `make` must pass what it returns to `keep`.
    """
    if not key:
        return make()
    actor = current_actor()
    attempt = Attempt(
        fingerprint([actor.name, actor.departments, key, *route]), fingerprint(request)
    )
    if not (receipt := attempt.receipt()):
        try:
            with attempting(attempt):
                return make()
        except PackwiseError:
            if not (receipt := attempt.receipt()):
                raise
    if receipt.fingerprint != attempt.fingerprint:
        raise invalid("was already used for another request", "Idempotency-Key")
    return receipt.made


def expire() -> None:
    old = Receipt.job_id.is_(None) & (Receipt.at < now() - _KEPT_FOR)
    with reading() as session:
        if not session.scalar(select(Receipt.key).where(old).limit(1)):
            return
    with writing() as session:
        session.execute(delete(Receipt).where(old))
