"""An admin's pages for users and API tokens."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from app.accounts import tokens, users
from app.accounts.actor import ROLE_WORDS
from app.accounts.gate import ADMIN_ONLY
from app.accounts.grants import Grant, NewToken, NewUser
from app.catalog import rows
from app.catalog.tables import SKUS
from app.config import config
from app.database import reading, writing
from app.errors import Fault, InvalidInputError
from app.web import forms
from app.web.dependencies import Form, Id, Reading
from app.web.rendering import redirect, render

router = APIRouter(prefix="/admin", dependencies=[ADMIN_ONLY])


@router.get("/users")
def show_users(request: Request) -> Response:
    return _page(request, "users", NewUser)


@router.post("/users")
def add_user(request: Request, form: Form) -> Response:
    try:
        with writing() as session:
            user = users.add(session, NewUser.parse(_values(NewUser, form)))
            link = users.password_link(session, user)
    except InvalidInputError as error:
        return _page(request, "users", NewUser, _values(NewUser, form), error.faults)
    return _page(request, "users", NewUser, invited=user.email, secret=_address_of(request, link))


@router.get("/users/{user_id}")
def show_user(request: Request, user_id: Id, session: Reading) -> Response:
    user = users.find(session, user_id)
    values = {"role": user.role, "departments": user.departments}
    return _page(request, "user", Grant, values, user=user)


@router.post("/users/{user_id}")
def change_user(request: Request, user_id: Id, form: Form, snapshot: Reading) -> Response:
    user = users.find(snapshot, user_id)
    try:
        with writing() as session:
            users.change(session, users.find(session, user_id), Grant.parse(_values(Grant, form)))
    except InvalidInputError as error:
        return _page(request, "user", Grant, _values(Grant, form), error.faults, user=user)
    return redirect("/admin/users", f"{user.email} is saved.")


@router.post("/users/{user_id}/reset")
def reset_password(request: Request, user_id: Id) -> Response:
    with writing() as session:
        user = users.find(session, user_id)
        link = users.password_link(session, user)
    return _page(request, "users", NewUser, invited=user.email, secret=_address_of(request, link))


@router.post("/users/{user_id}/delete")
def remove_user(user_id: Id) -> Response:
    with writing() as session:
        users.remove(session, users.find(session, user_id))
    return redirect("/admin/users", "The user is removed.")


@router.get("/tokens")
def show_tokens(request: Request) -> Response:
    return _page(request, "tokens", NewToken)


@router.post("/tokens")
def create_token(request: Request, form: Form) -> Response:
    try:
        with writing() as session:
            secret = tokens.create(session, NewToken.parse(_values(NewToken, form)))
    except InvalidInputError as error:
        return _page(request, "tokens", NewToken, _values(NewToken, form), error.faults)
    return _page(request, "tokens", NewToken, secret=secret)


@router.post("/tokens/{token_id}/revoke")
def revoke_token(token_id: Id) -> Response:
    with writing() as session:
        tokens.revoke(session, token_id)
    return redirect("/admin/tokens", "The token is revoked.")


def _address_of(request: Request, path: str) -> str:
    return (config().public_url or str(request.base_url).rstrip("/")) + path


def _values(model: type[Grant], form: FormData) -> dict[str, Any]:
    typed = forms.typed_in(model, form)
    return forms.to_values(model, typed) | {"departments": typed["departments"]}


def _page(
    request: Request,
    name: str,
    model: type[Grant],
    values: dict[str, Any] | None = None,
    faults: Sequence[Fault] = (),
    **shown: Any,
) -> Response:
    values = values or forms.defaults(model)
    *own, role, departments = sorted(
        forms.build(model, forms.to_typed(model, values), faults),
        key=lambda field: field.name in Grant.model_fields,
    )
    with reading() as session:
        # A department that has lost its last SKU stays on offer, or saving would lift the limit.
        choices = sorted({*rows.values(session, SKUS, "department"), *values["departments"]})
        listed = {"users": users.everyone(session), "tokens": tokens.live(session)}
    departments.widget, departments.values = "checkboxes", values["departments"]
    departments.options = dict(zip(choices, choices, strict=True))
    variables: dict[str, Any] = listed | {"secret": "", "role_words": ROLE_WORDS} | shown
    fields = [*own, role, departments] if choices else [*own, role]
    return render(
        request, f"accounts/{name}.html", 422 if faults else 200, fields=fields, **variables
    )
