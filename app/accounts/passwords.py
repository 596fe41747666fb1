"""Choosing and checking passwords, with Argon2 and a limit on guesses."""

import secrets
import threading
from datetime import timedelta
from functools import cache

from pwdlib import PasswordHash
from sqlalchemy import delete, func, select

from app.accounts.models import PasswordAttempt, User
from app.base.errors import TooManyAttemptsError
from app.database import now, reading, writing
from packwise.base.errors import invalid

SHORTEST, LONGEST = 10, 256

_MEMORY = timedelta(minutes=15)
_argon2 = PasswordHash.recommended()
# Each hash takes 64 MB, so a crowd at the sign-in page must queue.
_hashing = threading.Semaphore(2)


def hash_password(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        raise invalid(f"must have {SHORTEST} to {LONGEST} characters", "password")
    with _hashing:
        return _argon2.hash(password)


def check_password(email: str, password: str, address: str) -> User | None:
    """Return the user whose password this is. An unknown email takes as long as a known one."""
    email = email.strip().lower().replace("\0", "")[:254]
    _count_attempt(email, address)
    with reading() as session:
        user = session.scalars(select(User).filter_by(email=email)).first()
    stored = (user and user.password_hash) or _decoy()
    with _hashing:
        if not _argon2.verify(password[: LONGEST + 1], stored):
            return None
    with writing() as session:
        session.execute(delete(PasswordAttempt).filter_by(email=email, address=address))
    return user


def _count_attempt(email: str, address: str) -> None:
    """Count the try before it is checked, so that guesses sent together cannot pass the limit.

    The tight limit is per email and address: a stranger cannot lock a user out from elsewhere.
    """
    limits = [(5, {"email": email, "address": address}), (50, {"address": address})]
    with writing() as session:
        session.execute(delete(PasswordAttempt).where(PasswordAttempt.at < now() - _MEMORY))
        for most, same in [*limits, (100, {"email": email})]:
            tries = select(func.count()).select_from(PasswordAttempt).filter_by(**same)
            if session.scalars(tries).one() >= most:
                raise TooManyAttemptsError("Too many wrong passwords. Try again in 15 minutes.")
        session.add(PasswordAttempt(email=email, address=address))


@cache
def _decoy() -> str:
    return hash_password(secrets.token_urlsafe(32))
