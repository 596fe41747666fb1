"""Errors as RFC 9457 problem documents under /api, and as pages elsewhere."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import DataError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException

from app.accounts.actor import ANONYMOUS, acting_as
from app.errors import Fault, InvalidInputError, PackwiseError, invalid
from app.settings import fault_of
from app.web.rendering import render

MEDIA_TYPE = "application/problem+json"
DATABASE_DOWN = "The database is not answering. Try again shortly."

_logger = logging.getLogger(__name__)
_HEADINGS = {
    403: "Not allowed",
    404: "Not found",
    500: "Something went wrong",
    503: "Try again soon",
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
    if not request.url.path.startswith("/api/"):
        heading = _HEADINGS.get(status, "That cannot be done")
        return render(request, "error.html", status, currency="", title=heading, detail=detail)
    problem = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    body = json.dumps(problem | {"errors": [asdict(fault) for fault in faults[:200]]})
    return Response(body, status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(PackwiseError)
    def refused(request: Request, error: PackwiseError) -> Response:
        faults = error.faults if isinstance(error, InvalidInputError) else []
        return problem_response(request, error.http_status, str(error), faults)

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
        return problem_response(request, error.status_code, detail, headers=error.headers)

    @app.exception_handler(DataError)
    def not_storable(request: Request, error: DataError) -> Response:
        return problem_response(request, 422, "The request holds text that cannot be stored.")

    @app.exception_handler(OperationalError)
    @app.exception_handler(PoolTimeoutError)
    def database_down(request: Request, error: Exception) -> Response:
        _logger.error("The database did not answer: %s", getattr(error, "orig", error))
        return problem_response(request, 503, DATABASE_DOWN)

    @app.exception_handler(Exception)
    def crashed(request: Request, error: Exception) -> Response:
        # This handler runs outside the gate, where the actor would be the command line's.
        with acting_as(getattr(request.state, "actor", ANONYMOUS)):
            return problem_response(request, 500, "Packwise met an error. Its log has the details.")
