"""What routes take as arguments."""

from collections.abc import AsyncIterator, Iterator, Sequence
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Header, Path, Query, Request
from pydantic import BaseModel
from sqlalchemy.orm import Session
from starlette.datastructures import FormData

from app.database import paging, reading
from packwise.base.columns import Column
from packwise.base.errors import invalid, suggestion
from packwise.base.settings import Text

_Item = TypeVar("_Item")
_PAGING_NAMES = ("limit", "offset", "sort", "q", "format")


class Listing(BaseModel, Generic[_Item]):
    """One page of a list. `total` counts all the rows that match."""

    items: list[_Item]
    total: int


def _reading() -> Iterator[Session]:
    with reading() as session:
        yield session


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_fields=10_000) as form:
        # Browsers send every line break as CRLF, even in a hidden field.
        yield FormData(
            [
                (name, value.replace("\r\n", "\n") if isinstance(value, str) else value)
                for name, value in form.multi_items()
            ]
        )


def _paging(
    limit: Annotated[int, Query(ge=0, le=10_000)] = 100,
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0,
    sort: Annotated[Text, Query(description="A column, after `-` for descending.")] = "",
    q: Annotated[Text, Query(description="Words to search for.")] = "",
) -> paging.Query:
    return paging.Query(search=q, sort=sort, limit=limit, offset=offset)


def filters_in(request: Request, columns: Sequence[Column]) -> dict[str, str]:
    """Read the query's other parameters as filters. A misspelt one is refused, not ignored."""
    filters = {k: v for k, v in request.query_params.items() if k not in _PAGING_NAMES}
    known = [column.name for column in columns if column.filterable]
    for name in filters.keys() - known:
        raise invalid(f"is not a filter. {suggestion(name, known)}", name)
    return filters


Reading = Annotated[Session, Depends(_reading)]
"""A read-only session that stays open until the response, even a streamed one, is sent."""
Form = Annotated[FormData, Depends(_form)]
Paging = Annotated[paging.Query, Depends(_paging)]
IdempotencyKey = Annotated[
    str | None,
    Header(max_length=255, description="Sent again, it returns what the first request made."),
]
Id = Annotated[int, Path(ge=1, lt=2**31)]
