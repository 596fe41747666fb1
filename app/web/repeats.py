"""Making a form act once, though a double click or a reload sends it again.

A form is the same if it has the same `form_id`, which is new on every page, and the same values.
"""

import time
from contextlib import suppress

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import update
from sqlalchemy.exc import OperationalError
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.audit import receipts
from app.audit.models import Receipt
from app.base.actor import current_actor
from app.database import writing
from app.web.dependencies import Form
from app.web.rendering import redirect

_NOTICE = "That form was already sent, so nothing was done twice."
_SECRET_NOTICE = "A token or a link is shown only once: if you did not copy it, make another."


class Repeats:
    """Answers a repeat, whatever came of it, with the page that followed the first copy."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "POST":
            return await self.app(scope, receive, send)
        attempt = scope["state"]["attempt"] = receipts.Attempt()
        instead: Response | None = None

        async def settled(message: Message) -> None:
            nonlocal instead
            if message["type"] == "http.response.start" and attempt.key and message["status"] < 500:
                instead = await run_in_threadpool(_settle, attempt, Headers(raw=message["headers"]))
            if instead is None:
                await send(message)

        with receipts.attempting(attempt):
            await self.app(scope, receive, settled)
        return await instead(scope, receive, send) if instead else None


def _settle(attempt: receipts.Attempt, headers: Headers) -> Response | None:
    """A page that shows a secret cannot be shown again, and names another in Content-Location."""
    with suppress(OperationalError):
        for _ in range(20):
            if (receipt := attempt.receipt()) is None:
                return None
            if receipt.attempt == attempt.id:
                page = headers.get("location") or headers.get("content-location", "/")
                with writing() as session:
                    session.execute(
                        update(Receipt).filter_by(key=attempt.key).values(next_page=page)
                    )
                return None
            if receipt.next_page:
                break
            time.sleep(0.1)
        page = (receipt and receipt.next_page) or "/"
        return redirect(page, f"{_NOTICE} {_SECRET_NOTICE * page.startswith('/admin')}".strip())
    return None


def _recognise(request: Request, form: Form) -> None:
    if (secret := current_actor().csrf_token) and request.method == "POST" and "form_id" in form:
        values = [
            (name, value if isinstance(value, str) else [value.filename, value.size])
            for name, value in form.multi_items()
        ]
        attempt = request.state.attempt
        attempt.key = receipts.fingerprint([secret, request.url.path, request.url.query, values])
        if attempt.receipt():
            raise receipts.RepeatedError(_NOTICE)


ONLY_ONCE = Depends(_recognise)
