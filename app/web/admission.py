"""How many requests work at once, and how many may wait. docs/deployment.md states the limits.

A request waits here without a thread or a connection. Those admitted are fewer than the server's
threads, so none ever waits for what another waiting request holds.
"""

from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, suppress

import anyio
from fastapi import Depends, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.base.errors import BusyError
from app.web.problems import problem_response
from packwise.retail.tables import TABLES

MOST_REQUESTS = 500
WAIT_SECONDS, STALLED_SECONDS = 120, 60
TOO_BUSY = "Packwise is too busy to take this request, and changed nothing. Try again shortly."
_AT_ONCE = {"reads": 6, "downloads": 12, "changes": 12}
_CHANGES_OF_A_KIND = 3


class _StalledError(Exception):
    """The client has stopped reading its answer."""


class Queue:
    """Refuses at once when the line is full. It also drops a client that has stopped reading."""

    def __init__(self, app: ASGIApp) -> None:
        self.app, self._requests = app, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] == "/healthz":
            return await self.app(scope, receive, send)
        if self._requests >= MOST_REQUESTS:
            return await problem_response(Request(scope), 503, TOO_BUSY)(scope, receive, send)

        async def promptly(message: Message) -> None:
            with anyio.move_on_after(STALLED_SECONDS):
                return await send(message)
            raise _StalledError

        self._requests += 1
        try:
            with suppress(_StalledError):
                await self.app(scope, receive, promptly)
        finally:
            self._requests -= 1
        return None


class Lanes:
    """Reads, downloads and changes wait apart, so that a glut of one holds up no other."""

    def __init__(self) -> None:
        self._lanes = {name: anyio.Semaphore(places) for name, places in _AT_ONCE.items()}
        self._kinds = defaultdict[object, anyio.Semaphore](
            lambda: anyio.Semaphore(_CHANGES_OF_A_KIND)
        )

    def of(self, request: Request) -> list[anyio.Semaphore]:
        """Changes that wait behind one table's import must leave room for all the others."""
        if request.method not in ("GET", "HEAD"):
            table = request.path_params.get("name")
            kind = request.scope["endpoint"], table if table in TABLES else None
            return [self._kinds[kind], self._lanes["changes"]]
        is_download = (
            request.url.path.endswith((".csv", ".xlsx", "/workbook"))
            or request.query_params.get("format") == "csv"
            or "text/csv" in request.headers.get("accept", "")
        )
        return [self._lanes["downloads" if is_download else "reads"]]


async def _admit(request: Request) -> AsyncIterator[None]:
    async with AsyncExitStack() as places:
        with anyio.move_on_after(WAIT_SECONDS) as waiting:
            for lane in request.app.state.lanes.of(request):
                await places.enter_async_context(lane)
        if waiting.cancelled_caught:
            raise BusyError(TOO_BUSY)
        yield


ADMITTED = Depends(_admit)
"""A request holds its place from when its body is read until its answer is sent."""
