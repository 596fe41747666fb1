"""The person, token or command on whose behalf code is running.

The web gate sets it for each request, and the job runner for each part. Queries and the record of
changes read it from here, so that no route can forget to pass it on.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, get_args

Role = Literal["viewer", "planner", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
ROLE_WORDS = {"viewer": "Viewer", "planner": "Planner", "admin": "Admin"}


@dataclass(frozen=True)
class Actor:
    """No `departments` means all of them. No `role` means nobody has signed in."""

    name: str
    role: Role | None
    departments: tuple[str, ...] = ()
    csrf_token: str = ""

    def has(self, role: Role) -> bool:
        return self.role is not None and ROLES.index(self.role) >= ROLES.index(role)

    @property
    def plans(self) -> bool:
        return self.has("planner")

    @property
    def plans_for_chain(self) -> bool:
        """Whether they may change what all departments share, such as stores and rates."""
        return self.plans and not self.departments


ANONYMOUS = Actor("anonymous", None)
COMMAND_LINE = Actor("command line", "admin")

_current = ContextVar("actor", default=COMMAND_LINE)


def current_actor() -> Actor:
    return _current.get()


@contextmanager
def acting_as(actor: Actor) -> Iterator[None]:
    earlier = _current.set(actor)
    try:
        yield
    finally:
        _current.reset(earlier)
