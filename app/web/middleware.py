"""What surrounds every response: security headers, and a line in the log."""

import logging
import re
import time

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Plotly writes inline styles. No script but our own files can run.
_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)

_logger = logging.getLogger("app.requests")


class Envelope:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.monotonic()

        async def stamped(message: Message) -> None:
            if message["type"] == "http.response.start":
                _add_headers(MutableHeaders(scope=message), scope["path"])
                _log(scope, message["status"], time.monotonic() - started)
            await send(message)

        await self.app(scope, receive, stamped)


def _add_headers(headers: MutableHeaders, path: str) -> None:
    headers["Content-Security-Policy"] = _POLICY
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    if not path.startswith("/static"):
        headers["Cache-Control"] = "no-store"


def _log(scope: Scope, status: int, seconds: float) -> None:
    """Changes and refusals are worth a line. Pages that are merely read show at DEBUG."""
    routine = scope["method"] == "GET" and status < 400
    path = re.sub(r"^/welcome/.*", "/welcome/…", scope["path"], flags=re.DOTALL)
    actor = scope.get("state", {}).get("actor")
    _logger.log(
        logging.DEBUG if routine else logging.INFO,
        "%s %r %s in %.0f ms by %s",
        *(scope["method"], path, status, seconds * 1000, actor and actor.name),
    )
