"""Adding, changing and removing users."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.accounts import schedule_owners, sessions
from app.accounts.grants import Grant, NewUser
from app.accounts.models import Pass, PasswordAttempt, User
from app.accounts.passwords import hash_password
from app.audit.trail import record
from app.base.actor import Actor, acting_as
from app.base.errors import ConflictError
from app.database import lock, writing
from packwise.base.errors import NotFoundError, invalid


def everyone(session: Session) -> Sequence[User]:
    return session.scalars(select(User).order_by(User.email)).all()


def find(session: Session, which: int | str) -> User:
    """Find a user by id or by email."""
    key = User.id == which if isinstance(which, int) else User.email == which.strip().lower()
    if user := session.scalars(select(User).where(key)).first():
        return user
    raise NotFoundError(f"There is no user {which}.")


def add(session: Session, new: NewUser) -> User:
    lock(session, "users")
    if session.scalar(select(User.id).filter_by(email=new.email)):
        raise invalid(f"{new.email} already has an account", "email")
    user = User(**new.model_dump())
    session.add(user)
    if new.role == "admin":
        session.execute(delete(Pass).filter_by(purpose="first_admin"))
    session.flush()
    record(session, "accounts", f"Added {new.email} as {new.in_words()}")
    return user


def change(session: Session, user: User, grant: Grant) -> list[str]:
    """Return a note on each schedule that is paused as a result."""
    if grant.role != "admin":
        keep_an_admin(session, user)
    user.role, user.departments = grant.role, grant.departments
    record(session, "accounts", f"Made {user.email} {grant.in_words()}")
    return schedule_owners.pause_orphans(session)


def remove(session: Session, user: User) -> list[str]:
    """Return a note on each schedule that is paused as a result."""
    keep_an_admin(session, user)
    session.delete(user)
    record(session, "accounts", f"Removed {user.email}")
    schedule_owners.stop_emails(session, user.email)
    return schedule_owners.pause_orphans(session)


def set_password(session: Session, user: User, password_hash: str | None) -> None:
    """Set or clear a password. Every session and link of the user ends."""
    user.password_hash = password_hash
    sessions.revoke_all(session, user.id)
    session.execute(delete(PasswordAttempt).filter_by(email=user.email))
    record(
        session, "accounts", f"{'Set' if password_hash else 'Reset'} the password of {user.email}"
    )


def password_link(session: Session, user: User) -> str:
    """Clear any password, and return the path at which the user chooses one, once."""
    if user.password_hash:
        set_password(session, user, None)
    record(session, "accounts", f"Made a password link for {user.email}")
    sessions.revoke_all(session, user.id)
    return f"/welcome/{sessions.issue(session, 'password', user.id)}"


def first_admin_link() -> str | None:
    """Return the path at which the first admin is made, unless there is an admin already."""
    with writing() as session:
        if session.scalar(select(User.id).filter_by(role="admin").limit(1)):
            return None
        session.execute(delete(Pass).filter_by(purpose="first_admin"))
        return f"/welcome/{sessions.issue(session, 'first_admin', None)}"


def follow_link(secret: str, email: str, password: str) -> str:
    """Use up a link by choosing a password, and return the secret of a new session."""
    password_hash = hash_password(password)
    with writing() as session:
        link = sessions.find_link(session, secret, lock=True)
        if link.user_id:
            user = find(session, link.user_id)
        else:
            with acting_as(Actor("first-admin link", "admin")):
                user = add(session, NewUser.parse({"email": email, "role": "admin"}))
        with acting_as(Actor(user.email, user.role)):
            set_password(session, user, password_hash)
        return sessions.issue(session, "session", user.id)


def keep_an_admin(session: Session, leaving: User) -> None:
    """Refuse to lose the last admin who can sign in, or else the last of all."""
    lock(session, "users")
    admins = session.execute(select(User.id, User.password_hash).filter_by(role="admin")).all()
    able = [number for number, password in admins if password] or [number for number, _ in admins]
    if able == [leaving.id]:
        raise ConflictError(
            f"{leaving.email} is the only admin who can sign in. First make another one, and let "
            "them choose a password."
        )
