"""An admin's pages for users and API tokens."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Request, Response

from app.accounts import tokens, users
from app.accounts.grants import Grant, NewToken, NewUser
from app.accounts.models import User
from app.base.actor import ROLE_WORDS
from app.base.config import config
from app.catalog import rows
from app.database import lock, reading, writing
from app.web import forms
from app.web.dependencies import Form, Id, Reading
from app.web.edits import Edit, StaleFormError, labels_of
from app.web.gate import ADMIN_ONLY
from app.web.rendering import redirect, render
from packwise.base.errors import Fault, InvalidInputError
from packwise.retail.tables import SKUS

router = APIRouter(prefix="/admin", dependencies=[ADMIN_ONLY])


@router.get("/users")
def show_users(request: Request) -> Response:
    return _page(request, "users", NewUser)


@router.post("/users")
def add_user(request: Request, form: Form) -> Response:
    edit = Edit(forms.typed_in(NewUser, form))
    try:
        with writing() as session:
            user = users.add(session, NewUser.parse(_values(NewUser, edit)))
            link = users.password_link(session, user)
    except InvalidInputError as error:
        return _page(request, "users", NewUser, edit, error.faults)
    return _page(request, "users", NewUser, invited=user.email, secret=_address_of(request, link))


@router.get("/users/{user_id}")
def show_user(request: Request, user_id: Id, session: Reading) -> Response:
    user = users.find(session, user_id)
    return _page(request, "user", Grant, Edit.of(_grant_of(user)), user=user)


@router.post("/users/{user_id}")
def change_user(request: Request, user_id: Id, form: Form, snapshot: Reading) -> Response:
    user, edit = users.find(snapshot, user_id), Edit.sent(form, forms.typed_in(Grant, form))
    try:
        with writing() as session:
            lock(session, "users")
            edit.require_current(
                _grant_of(stored := users.find(session, user_id)), labels_of(Grant)
            )
            paused = users.change(session, stored, Grant.parse(_values(Grant, edit)))
    except StaleFormError as stale:
        return _page(request, "user", Grant, stale.edit, user=user)
    except InvalidInputError as error:
        return _page(request, "user", Grant, edit, error.faults, user=user)
    return redirect("/admin/users", " ".join([f"{user.email} is saved.", *paused]))


@router.post("/users/{user_id}/reset")
def reset_password(request: Request, user_id: Id) -> Response:
    with writing() as session:
        users.keep_an_admin(session, user := users.find(session, user_id))
        link = users.password_link(session, user)
    return _page(request, "users", NewUser, invited=user.email, secret=_address_of(request, link))


@router.post("/users/{user_id}/delete")
def remove_user(user_id: Id) -> Response:
    with writing() as session:
        paused = users.remove(session, users.find(session, user_id))
    return redirect("/admin/users", " ".join(["The user is removed.", *paused]))


@router.get("/tokens")
def show_tokens(request: Request) -> Response:
    return _page(request, "tokens", NewToken)


@router.post("/tokens")
def create_token(request: Request, form: Form) -> Response:
    edit = Edit(forms.typed_in(NewToken, form))
    try:
        with writing() as session:
            secret = tokens.create(session, NewToken.parse(_values(NewToken, edit)))
    except InvalidInputError as error:
        return _page(request, "tokens", NewToken, edit, error.faults)
    return _page(request, "tokens", NewToken, secret=secret)


@router.post("/tokens/{token_id}/revoke")
def revoke_token(token_id: Id) -> Response:
    with writing() as session:
        paused = tokens.revoke(session, token_id)
    return redirect("/admin/tokens", " ".join(["The token is revoked.", *paused]))


def _address_of(request: Request, path: str) -> str:
    return (config().public_url or str(request.base_url).rstrip("/")) + path


def _grant_of(user: User) -> forms.Typed:
    return {"role": [user.role], "departments": sorted(user.departments)}


def _values(model: type[Grant], edit: Edit) -> dict[str, Any]:
    return forms.to_values(model, edit.typed) | {"departments": edit.typed["departments"]}


def _page(
    request: Request,
    name: str,
    model: type[Grant],
    edit: Edit | None = None,
    faults: Sequence[Fault] = (),
    **shown: Any,
) -> Response:
    edit = edit or Edit({"role": ["viewer"], "departments": []})
    *own, role, departments = sorted(
        forms.build(model, edit.typed, faults), key=lambda field: field.name in Grant.model_fields
    )
    with reading() as session:
        # A department that has lost its last SKU stays on offer, or saving would lift the limit.
        choices = sorted({*rows.values(session, SKUS, "department"), *departments.values})
        listed = {"users": users.everyone(session), "tokens": tokens.live(session)}
    departments.widget, departments.options = "checkboxes", dict(zip(choices, choices, strict=True))
    variables: dict[str, Any] = (
        listed | {"secret": "", "role_words": ROLE_WORDS, "edit": edit} | shown
    )
    fields = [*own, role, departments] if choices else [*own, role]
    page = render(
        request, f"accounts/{name}.html", edit.status(bool(faults)), fields=fields, **variables
    )
    if variables["secret"]:
        page.headers["Content-Location"] = f"/admin/{name}"
    return page
