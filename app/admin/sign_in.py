"""Pages for signing in and out, and for choosing or changing one's own password."""

import re

from fastapi import APIRouter, Request, Response

from app.accounts import sessions, users
from app.accounts.passwords import SHORTEST, check_password, hash_password
from app.base.actor import current_actor
from app.base.config import config
from app.base.errors import TooManyAttemptsError, http_status
from app.database import reading, writing
from app.web.dependencies import Form
from app.web.forms import FormField
from app.web.gate import SESSION_COOKIE
from app.web.rendering import redirect, render
from packwise.base.errors import InvalidInputError, invalid

router = APIRouter()

_FIELDS = {
    "email": ("Email", "email", ""),
    "current_password": ("Current password", "password", ""),
    "password": ("New password", "password", f"At least {SHORTEST} characters."),
}


@router.get("/sign-in")
def show_sign_in(request: Request) -> Response:
    return _sign_in_page(request)


@router.post("/sign-in")
def sign_in(request: Request, form: Form) -> Response:
    email = str(form.get("email", ""))
    try:
        user = check_password(email, str(form.get("password", "")), _address(request))
    except TooManyAttemptsError as error:
        return _sign_in_page(request, email, str(error), http_status(error))
    if user is None:
        return _sign_in_page(request, email, "The email or the password is wrong.", 422)
    with writing() as session:
        return _signed_in(request, sessions.issue(session, "session", user.id))


@router.post("/sign-out")
def sign_out(request: Request) -> Response:
    sessions.end_session(request.cookies[SESSION_COOKIE])
    response = redirect("/sign-in", "You are signed out.")
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/welcome/{secret}")
def open_link(request: Request, secret: str) -> Response:
    with reading() as session:
        if sessions.find_link(session, secret).purpose != "sign_in":
            return _welcome_page(request, secret)
    with writing() as session:
        link = sessions.find_link(session, secret, lock=True)
        session.delete(link)
        return _signed_in(request, sessions.issue(session, "session", link.user_id))


@router.post("/welcome/{secret}")
def choose_password(request: Request, secret: str, form: Form) -> Response:
    with reading() as session:
        sessions.find_link(session, secret)
    email = str(form.get("email", ""))
    try:
        return _signed_in(request, users.follow_link(secret, email, str(form.get("password", ""))))
    except InvalidInputError as error:
        return _welcome_page(request, secret, email, error)


@router.get("/account")
def show_account(request: Request) -> Response:
    return _account_page(request)


@router.post("/account")
def change_password(request: Request, form: Form) -> Response:
    current = str(form.get("current_password", ""))
    user = check_password(current_actor().name, current, _address(request))
    if user is None:
        return _account_page(request, invalid("is not your password", "current_password"))
    try:
        password_hash = hash_password(str(form.get("password", "")))
    except InvalidInputError as error:
        return _account_page(request, error)
    with writing() as session:
        users.set_password(session, users.find(session, user.id), password_hash)
        secret = sessions.issue(session, "session", user.id)
    return _signed_in(request, secret, "Your password is changed. Other browsers are signed out.")


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


def _signed_in(request: Request, secret: str, notice: str = "") -> Response:
    wanted = request.query_params.get("next", "")
    # Browsers read "//host" and "/\host" as another site.
    response = redirect(wanted if re.fullmatch(r"/(?![/\\])[^\x00-\x1f]*", wanted) else "/", notice)
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=int(sessions.LIFETIME.total_seconds()),
        httponly=True,
        secure=request.url.scheme == "https" or config().public_url.startswith("https:"),
    )
    return response


def _fields(names: list[str], error: InvalidInputError | None, email: str = "") -> list[FormField]:
    causes = (
        {fault.field: f"{fault.cause.capitalize()}." for fault in error.faults} if error else {}
    )
    return [
        FormField(
            name=name,
            label=label,
            widget=widget,
            values=[email if name == "email" else ""],
            help=help,
            error=causes.get(name, ""),
        )
        for name, (label, widget, help) in _FIELDS.items()
        if name in names
    ]


def _sign_in_page(
    request: Request, email: str = "", error: str = "", status: int = 200
) -> Response:
    return render(request, "accounts/sign_in.html", status, currency="", email=email, error=error)


def _welcome_page(
    request: Request, secret: str, email: str = "", error: InvalidInputError | None = None
) -> Response:
    with reading() as session:
        user_id = sessions.find_link(session, secret).user_id
        known = user_id and users.find(session, user_id).email
    fields = _fields(["password"] if known else ["email", "password"], error, email)
    return render(
        request, "accounts/welcome.html", 422 if error else 200, email=known, fields=fields
    )


def _account_page(request: Request, error: InvalidInputError | None = None) -> Response:
    fields = _fields(["current_password", "password"], error)
    return render(request, "accounts/account.html", 422 if error else 200, fields=fields)
