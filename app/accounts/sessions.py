"""Browser sessions and one-time links: random secrets that stand for a user for a while."""

import hashlib
import secrets
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.accounts.models import Pass, Purpose, User
from app.base.actor import Actor
from app.database import now, reading, writing
from packwise.base.errors import NotFoundError

LIFETIME = timedelta(days=7)


def digest(secret: str) -> str:
    """A fast hash is enough for 256 random bits, unlike for a password."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(session: Session, purpose: Purpose, user_id: int | None) -> str:
    secret = secrets.token_urlsafe(32)
    session.execute(delete(Pass).where(Pass.expires_at < now()))
    session.add(
        Pass(
            secret_hash=digest(secret),
            purpose=purpose,
            user_id=user_id,
            expires_at=now() + LIFETIME,
        )
    )
    return secret


def find_link(session: Session, secret: str, lock: bool = False) -> Pass:
    link = session.get(Pass, digest(secret), with_for_update=lock)
    if link is None or link.purpose == "session" or link.expires_at < now():
        raise NotFoundError("This link has been used or has expired. Ask an admin for a new one.")
    return link


def revoke_all(session: Session, user_id: int) -> None:
    session.execute(delete(Pass).filter_by(user_id=user_id))


def end_session(secret: str) -> None:
    with writing() as session:
        session.execute(delete(Pass).filter_by(secret_hash=digest(secret)))


def actor_of_session(secret: str) -> Actor | None:
    """Look the user up afresh, so that a change of role or a removal takes effect at once."""
    live = select(User).join(Pass).filter_by(secret_hash=digest(secret), purpose="session")
    with reading() as session:
        user = session.scalars(live.where(Pass.expires_at > now())).first()
    if user is None:
        return None
    return Actor(user.email, user.role, tuple(user.departments), digest(f"csrf {secret}"))
