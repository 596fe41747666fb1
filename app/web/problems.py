"""Errors as RFC 9457 problem documents under /api, and as pages elsewhere."""

import json
import logging
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import DataError, OperationalError
from starlette.exceptions import HTTPException
from xlsxwriter.exceptions import XlsxFileError

from app.base.actor import ANONYMOUS, acting_as
from app.base.disk import as_full_disk
from app.base.errors import http_status
from app.web.rendering import render
from packwise.base.errors import Fault, InvalidInputError, PackwiseError, invalid
from packwise.base.settings import fault_of

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = 5

_logger = logging.getLogger(__name__)
_HEADINGS = {
    403: "Not allowed",
    404: "Not found",
    500: "Something went wrong",
    503: "Try again soon",
    507: "The disk is full",
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = []


def problem_response(
    request: Request,
    status: int,
    detail: str,
    faults: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    # An error may quote input that is not valid Unicode, which no response could encode.
    detail = detail.encode(errors="replace").decode()
    title = HTTPStatus(status).phrase
    headers = {**(headers or {}), **({"Retry-After": str(RETRY_SECONDS)} if status == 503 else {})}
    if not request.url.path.startswith("/api/"):
        heading = _HEADINGS.get(status, "That cannot be done")
        page = render(request, "error.html", status, currency="", title=heading, detail=detail)
        page.headers.update(headers)
        return page
    problem = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    body = json.dumps(problem | {"errors": [asdict(fault) for fault in faults[:200]]})
    return Response(body, status, headers, MEDIA_TYPE)


def database_problem(request: Request, error: Exception) -> Response:
    if full := _full_disk(request, error):
        return full
    _logger.error("The database did not answer: %s", getattr(error, "orig", error))
    return problem_response(request, 503, "The database is not answering. Try again shortly.")


def _full_disk(request: Request, error: Exception) -> Response | None:
    if full := as_full_disk(error):
        _logger.error("%s", full)
        request.app.state.disk_was_full = True
        return problem_response(request, http_status(full), str(full))
    return None


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(PackwiseError)
    def refused(request: Request, error: PackwiseError) -> Response:
        faults = error.faults if isinstance(error, InvalidInputError) else []
        return _full_disk(request, error) or problem_response(
            request, http_status(error), str(error), faults
        )

    @app.exception_handler(RequestValidationError)
    def malformed(request: Request, error: RequestValidationError) -> Response:
        if isinstance(error.body, bytes):
            return refused(request, invalid("send JSON as Content-Type: application/json", "body"))
        faults = []
        for each in error.errors():
            place = each["loc"][1:] if each["type"] != "json_invalid" else ()
            row = place[0] + 1 if place and isinstance(place[0], int) else None
            fault = fault_of(each | {"loc": (place[1:] if row else place or each["loc"][:1])})
            faults.append(replace(fault, row=row))
        return refused(request, InvalidInputError(faults))

    @app.exception_handler(HTTPException)
    def not_served(request: Request, error: HTTPException) -> Response:
        detail = "There is nothing at this address." if error.status_code == 404 else error.detail
        return _full_disk(request, error) or problem_response(
            request, error.status_code, detail, headers=error.headers
        )

    @app.exception_handler(DataError)
    def not_storable(request: Request, error: DataError) -> Response:
        return problem_response(request, 422, "The request holds text that cannot be stored.")

    app.add_exception_handler(OperationalError, database_problem)

    @app.exception_handler(OSError)
    @app.exception_handler(XlsxFileError)
    @app.exception_handler(sqlite3.Error)
    def not_written(request: Request, error: Exception) -> Response:
        if full := _full_disk(request, error):
            return full
        raise error

    @app.exception_handler(Exception)
    def crashed(request: Request, error: Exception) -> Response:
        # This handler runs outside the gate, which would have set the actor.
        with acting_as(getattr(request.state, "actor", ANONYMOUS)):
            return problem_response(request, 500, "Packwise met an error. Its log has the details.")
