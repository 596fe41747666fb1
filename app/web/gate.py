"""The gate that every request passes: closed unless a path is listed as public.

Reading needs a viewer and changing a planner. A route that needs more says so itself.
"""

import secrets
from urllib.parse import urlencode, urlsplit

import anyio
from fastapi import Depends, Request, Response
from fastapi.responses import RedirectResponse
from sqlalchemy.exc import OperationalError
from starlette.types import ASGIApp, Receive, Scope, Send

from app.accounts import sessions, tokens
from app.base.actor import ANONYMOUS, Actor, acting_as, current_actor
from app.base.config import config
from app.base.errors import ForbiddenError
from app.catalog import access
from app.web.admission import WAIT_SECONDS
from app.web.dependencies import Form
from app.web.problems import database_problem, problem_response

SESSION_COOKIE = "packwise_session"
PUBLIC_PATHS = ("/healthz", "/sign-in", "/docs", "/openapi.json")
PUBLIC_FOLDERS = ("/static/", "/static-offline-docs/", "/welcome/")
OWN_ACCOUNT_PATHS = ("/account", "/sign-out")

_READS = ("GET", "HEAD", "OPTIONS")


class Gate:
    """Runs before any body is read, so a stranger cannot make the server take an upload."""

    def __init__(self, app: ASGIApp) -> None:
        self.app, self._looking_up = app, anyio.CapacityLimiter(4)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request, path = Request(scope), scope["path"]
        public = path in PUBLIC_PATHS or path.startswith(PUBLIC_FOLDERS)
        actor, refusal = ANONYMOUS, None
        try:
            if not public:
                with anyio.fail_after(WAIT_SECONDS):
                    actor = await anyio.to_thread.run_sync(
                        _identify, request, limiter=self._looking_up
                    )
        except (OperationalError, TimeoutError) as error:
            refusal = database_problem(request, error)
        request.state.actor = actor
        with acting_as(actor):
            refusal = refusal or _forged(request) or (None if public else _refusal(request, actor))
            await (refusal or self.app)(scope, receive, send)
        return None


def _identify(request: Request) -> Actor:
    """The API takes only tokens and pages only cookies, so no other site can reach the API."""
    if request.scope["path"].startswith("/api/"):
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        return (scheme.lower() == "bearer" and tokens.actor_of_token(token.strip())) or ANONYMOUS
    secret = request.cookies.get(SESSION_COOKIE)
    return (secret and sessions.actor_of_session(secret)) or ANONYMOUS


def _refusal(request: Request, actor: Actor) -> Response | None:
    path = request.scope["path"]
    if actor.role is None and path.startswith("/api/"):
        detail = "Send a valid API token in the header Authorization: Bearer TOKEN."
        return problem_response(request, 401, detail, headers={"WWW-Authenticate": "Bearer"})
    if actor.role is None:
        wanted = f"{path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/"
        return RedirectResponse(f"/sign-in?{urlencode({'next': wanted})}", 303)
    if request.method not in _READS and not actor.plans and path not in OWN_ACCOUNT_PATHS:
        return problem_response(request, 403, "Your role is viewer, so you cannot change anything.")
    return None


def _forged(request: Request) -> Response | None:
    """Refuse a form that another site made the browser send, the sign-in form included."""
    if request.method in _READS or request.scope["path"].startswith("/api/"):
        return None
    if site := request.headers.get("sec-fetch-site"):
        ours = site in ("same-origin", "none")
    else:
        origin = request.headers.get("origin")
        hosts = (request.headers.get("host"), urlsplit(config().public_url).netloc)
        ours = origin is None or origin.partition("://")[2] in filter(None, hosts)
    return None if ours else problem_response(request, 403, "That form came from another site.")


async def _check_csrf_token(request: Request, form: Form) -> None:
    expected = current_actor().csrf_token
    sent = request.headers.get("x-csrf-token") or str(form.get("csrf_token", ""))
    matches = secrets.compare_digest(sent.encode(errors="replace"), expected.encode())
    if expected and request.method not in _READS and not matches:
        raise ForbiddenError("That form has expired. Go back, reload the page and try again.")


async def _require_admin() -> None:
    access.require_role("admin")


CSRF_CHECK = Depends(_check_csrf_token)
ADMIN_ONLY = Depends(_require_admin)
