"""What a user or a token is given: a role, and perhaps a limit to some departments."""

from typing import Self

from pydantic import model_validator

from app.base.actor import ROLE_WORDS, Role
from packwise.base.errors import invalid
from packwise.base.settings import Email, Many, Settings, Text, setting


class Grant(Settings):
    role: Role = setting(
        "viewer",
        "Role",
        "A viewer reads. A planner also imports, edits and runs. An admin also manages accounts.",
        words=ROLE_WORDS,
    )
    departments: Many[Text] = setting([], "Only these departments", "Tick none to allow all.")

    @model_validator(mode="after")
    def _admins_see_all(self) -> Self:
        if self.role == "admin" and self.departments:
            raise invalid("cannot limit an admin, who could lift the limit", "departments")
        return self

    def in_words(self) -> str:
        return f"{self.role} for {', '.join(self.departments) or 'all departments'}"


class NewUser(Grant):
    email: Email = setting(..., "Email", "They sign in with it.")


class NewToken(Grant):
    name: Text = setting(..., "Name", "The system that will use it.", min_length=1)
