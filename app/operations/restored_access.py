"""Who has access after a restore. A backup remembers tokens and users that have since lost it."""

from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts import schedule_owners, tokens
from app.accounts.models import ApiToken, User


@dataclass(frozen=True)
class Access:
    """The revoked tokens, and each user's role, departments and password, before a restore."""

    revoked: list[dict[str, Any]]
    users: set[str]

    @classmethod
    def of(cls, session: Session) -> Self:
        columns = [column for column in ApiToken.__table__.c if column.name != "id"]
        revoked = session.execute(select(*columns).where(ApiToken.revoked_at.is_not(None)))
        return cls(list(map(dict, revoked.mappings())), set(_users(session).values()))

    def carry_over(self, session: Session) -> list[str]:
        """Revoke again what was revoked, and return notes on that and on who may get in."""
        restored = {token.secret_hash: token for token in session.scalars(select(ApiToken))}
        again = []
        for old in self.revoked:
            if (token := restored.get(old["secret_hash"])) is None:
                session.add(ApiToken(**old))  # A later restore may hold it.
            elif token.revoked_at is None:
                token.revoked_at = old["revoked_at"]
                again.append(token.name)
        changed = [email for email, access in _users(session).items() if access not in self.users]
        names = {
            "These tokens were revoked after the backup, and stay revoked": again,
            "These tokens work": [token.name for token in tokens.live(session)],
            "These users can now sign in with the role and password that the backup holds": changed,
        }
        notes = [f"{label}: {', '.join(each)}." for label, each in names.items() if each]
        return notes + schedule_owners.pause_orphans(session)


def _users(session: Session) -> dict[str, str]:
    found = select(User.email, User.role, User.departments, User.password_hash).order_by(User.email)
    return {row.email: repr(row) for row in session.execute(found)}
