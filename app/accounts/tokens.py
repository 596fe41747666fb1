"""API tokens: shown once, stored as hashes, and revocable."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta

from sqlalchemy import select, update
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.accounts import schedule_owners
from app.accounts.grants import NewToken
from app.accounts.models import ApiToken
from app.accounts.sessions import digest
from app.audit.trail import record
from app.base.actor import Actor
from app.database import now, reading, writing
from packwise.base.errors import NotFoundError


def live(session: Session) -> Sequence[ApiToken]:
    return session.scalars(select(ApiToken).filter_by(revoked_at=None).order_by(ApiToken.id)).all()


def create(session: Session, new: NewToken) -> str:
    secret = f"pw_{secrets.token_urlsafe(32)}"
    session.add(ApiToken(secret_hash=digest(secret), **new.model_dump()))
    record(session, "accounts", f'Created the token "{new.name}" as {new.in_words()}')
    return secret


def revoke(session: Session, which: int | str) -> list[str]:
    """Revoke the token with an id, or all with a name. Return a note on each schedule paused."""
    if not (found := [token for token in live(session) if which in (token.id, token.name)]):
        raise NotFoundError(f'There is no token "{which}".')
    for token in found:
        token.revoked_at = now()
        record(session, "accounts", f'Revoked the token "{token.name}"')
    return schedule_owners.pause_orphans(session)


def actor_of_token(secret: str) -> Actor | None:
    with reading() as session:
        wanted = select(ApiToken).filter_by(secret_hash=digest(secret), revoked_at=None)
        token = session.scalars(wanted).first()
    if token is None:
        return None
    if not token.last_used_at or token.last_used_at < now() - timedelta(hours=1):
        # A read must not wait for a long import, nor fail on a full disk, to note its token's use.
        with suppress(OperationalError), writing(wait=False) as session:
            session.execute(update(ApiToken).filter_by(id=token.id).values(last_used_at=now()))
    return Actor(f"token {token.name}", token.role, tuple(token.departments), token_id=token.id)
