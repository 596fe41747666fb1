"""How large a request may be. docs/data.md states each limit."""

import re

from fastapi import FastAPI, Request
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.base.actor import current_actor
from app.imports.limits import MB, UPLOAD_BYTES
from app.web.problems import problem_response

BODY_BYTES = 64 * MB
VISITOR_BODY_BYTES = MB
JSON_CONTAINERS = 1_000_000

_UPLOAD_PATH = re.compile(r"/imports|/api/v1/imports/\w+")
_ROOM_FOR_FIELDS = MB


def limit_requests(app: FastAPI) -> None:
    """Bound the size of request bodies. Add it before the gate, so that it runs inside it."""
    app.add_middleware(_BodyLimit)


class _BodyLimit:
    """Refuses on the declared length if there is one, and else as soon as too much has come."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request = Request(scope)
        kind = request.headers.get("content-type", "").lower()
        most, refusal = _limit(scope["path"], kind)
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and int(declared[:20]) > most:
            return await problem_response(request, 413, refusal)(scope, receive, send)
        received = containers = 0

        async def counted() -> Message:
            nonlocal received, containers
            message = await receive()
            body = message.get("body", b"")
            received += len(body)
            if received > most:
                raise HTTPException(413, refusal)
            # Parsed, "{}" takes over 20 times its size.
            containers += 0 if "form" in kind else body.count(b"{") + body.count(b"[")
            if containers > JSON_CONTAINERS:
                raise HTTPException(413, f"The request has over {JSON_CONTAINERS:,} rows or lists.")
            return message

        return await self.app(scope, counted, send)


def _limit(path: str, content_type: str) -> tuple[int, str]:
    if current_actor().role is None:
        return VISITOR_BODY_BYTES, "The request is too large."
    if _UPLOAD_PATH.fullmatch(path) and content_type.startswith("multipart/form-data"):
        refusal = f"The file is over {UPLOAD_BYTES // MB:,} MB. Compress it, or split it."
        return UPLOAD_BYTES + _ROOM_FOR_FIELDS, refusal
    return BODY_BYTES, f"The request is over {BODY_BYTES // MB} MB. Import that much as a file."
