"""The person, token or command on whose behalf code is running.

The web gate sets it for each request, the job runner for each part, and a command for itself.
Queries and the record of changes read it from here. Code that sets none sees and changes nothing.
"""

from collections.abc import Collection, Iterator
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
    token_id: int | None = None

    def has(self, role: Role) -> bool:
        return self.role is not None and ROLES.index(self.role) >= ROLES.index(role)

    def covers(self, departments: Collection[str]) -> bool:
        """Whether they may see all of something made for `departments` (none means all)."""
        own = self.departments
        return not own or (bool(departments) and set(departments) <= set(own))

    @property
    def plans(self) -> bool:
        return self.has("planner")

    @property
    def plans_for_chain(self) -> bool:
        """Whether they may change what all departments share, such as stores and rates."""
        return self.plans and not self.departments


# No SKU can be in a department with no name, so every limit shuts this actor out.
ANONYMOUS = Actor("anonymous", None, departments=("",))
COMMAND_LINE = Actor("command line", "admin")

_current = ContextVar("actor", default=ANONYMOUS)


def current_actor() -> Actor:
    return _current.get()


@contextmanager
def acting_as(actor: Actor) -> Iterator[None]:
    earlier = _current.set(actor)
    try:
        yield
    finally:
        _current.reset(earlier)
