"""Commands for users and API tokens."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from app.base.actor import Role
from app.cli.options import start, warn

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from app.accounts.models import User

user = typer.Typer(name="user", help="Add, list and remove users.", no_args_is_help=True)
token = typer.Typer(name="token", help="Create, list and revoke API tokens.", no_args_is_help=True)

Granted = Annotated[
    Role, typer.Option(help="A viewer reads, a planner also changes and runs, an admin does all.")
]
Departments = Annotated[
    list[str] | None,
    typer.Option("--department", help="Show only this department's SKUs; may repeat."),
]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]


@user.command("add")
def add_user(
    email: str,
    role: Granted,
    departments: Departments = None,
    password_stdin: FromStdin = False,
) -> None:
    """Add a user, and print a one-time link at which they choose a password."""
    start()
    from app.accounts import users
    from app.accounts.grants import NewUser
    from app.database import writing

    new = NewUser.parse({"email": email, "role": role, "departments": departments or []})
    password_hash = _read_password() if password_stdin else None
    with writing() as session:
        said = _give_password(session, users.add(session, new), password_hash)
    _say(*said)


@user.command("reset")
def reset_user(email: str, password_stdin: FromStdin = False) -> None:
    """End a user's password and sessions, and print a one-time link for a new password."""
    start()
    from app.accounts import users
    from app.database import writing

    password_hash = _read_password() if password_stdin else None
    with writing() as session:
        said = _give_password(session, users.find(session, email), password_hash)
    _say(*said)


@user.command("list")
def list_users() -> None:
    """List the users."""
    start()
    from app.accounts import users
    from app.database import reading

    with reading() as session:
        for each in users.everyone(session):
            print(each.email, each.role, ", ".join(each.departments), sep="\t")


@user.command("remove")
def remove_user(email: str) -> None:
    """Remove a user. Their runs and decisions stay."""
    start()
    from app.accounts import users
    from app.database import writing

    with writing() as session:
        paused = users.remove(session, users.find(session, email))
    for note in paused:
        warn(note)


@token.command("create")
def create_token(name: str, role: Granted, departments: Departments = None) -> None:
    """Print a new API token. It cannot be shown again."""
    start()
    from app.accounts import tokens
    from app.accounts.grants import NewToken
    from app.database import writing

    new = NewToken.parse({"name": name, "role": role, "departments": departments or []})
    with writing() as session:
        secret = tokens.create(session, new)
    print(secret)


@token.command("list")
def list_tokens() -> None:
    """List the tokens that work."""
    start()
    from app.accounts import tokens
    from app.database import reading

    with reading() as session:
        for each in tokens.live(session):
            print(each.name, each.role, ", ".join(each.departments), sep="\t")


@token.command("revoke")
def revoke_token(name: str) -> None:
    """Revoke every token with this name."""
    start()
    from app.accounts import tokens
    from app.database import writing

    with writing() as session:
        paused = tokens.revoke(session, name)
    for note in paused:
        warn(note)


def _read_password() -> str:
    from app.accounts.passwords import hash_password

    if sys.stdin.isatty():
        return hash_password(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return hash_password(sys.stdin.readline().rstrip("\r\n"))


def _give_password(session: "Session", to: "User", password_hash: str | None) -> tuple[str, str]:
    """Return what to say, and any link to print, once the change is stored."""
    from app.accounts import users
    from app.base.config import config

    if password_hash:
        users.set_password(session, to, password_hash)
        return f"{to.email} can sign in.", ""
    link = (config().public_url or "http://127.0.0.1:8000") + users.password_link(session, to)
    return f"Give {to.email} this link to choose a password. It works once, within 7 days.", link


def _say(message: str, link: str) -> None:
    warn(message)
    if link:
        print(link)
