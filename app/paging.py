"""Searching, filtering, sorting and paging, for every long table."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Select, false, func, or_
from sqlalchemy.orm import Session

from app.columns import Column
from app.errors import invalid, suggestion

Row = dict[str, Any]


@dataclass(frozen=True)
class Query:
    """`sort` is a column's name, after "-" for descending.

    `filters` name `filterable` columns, and match a whole text or one item of a list.
    """

    search: str = ""
    filters: Mapping[str, str] = field(default_factory=dict)
    sort: str = ""
    limit: int | None = None
    offset: int = 0


@dataclass(frozen=True)
class Page:
    items: list[Row]
    total: int


def narrow(
    statement: Select[*tuple[Any, ...]],
    query: Query,
    columns: Sequence[Column],
    values: Mapping[str, ColumnElement[Any]],
) -> Select[*tuple[Any, ...]]:
    """Apply a query's search, filters and sort. `values` holds each column's SQL expression."""
    texts = {column.name: values[column.name] for column in columns if column.kind == "text"}
    for word in query.search.lower().split()[:10]:
        found = (func.lower(text).contains(word, autoescape=True) for text in texts.values())
        statement = statement.where(or_(false(), *found))
    kinds = {column.name: column.kind for column in columns}
    for name, wanted in query.filters.items():
        in_list = values[name].contains(json.dumps(wanted), autoescape=True)
        statement = statement.where(in_list if kinds[name] == "list" else values[name] == wanted)
    if name := query.sort.removeprefix("-"):
        if name not in values:
            raise invalid(f'"{name}" is not a column. {suggestion(name, values)}', "sort")
        order = values[name].desc() if query.sort.startswith("-") else values[name].asc()
        statement = statement.order_by(order.nulls_last())
    return statement


def count_rows(session: Session, statement: Select[*tuple[Any, ...]]) -> int:
    counting = statement.with_only_columns(func.count(), maintain_column_froms=True)
    return session.scalar(counting.order_by(None)) or 0


def window_of_blocks(sizes: Sequence[int], query: Query) -> list[tuple[int, slice]]:
    """Find a query's rows among blocks of the given sizes: each block's index, and its rows."""
    stop = sum(sizes) if query.limit is None else query.offset + query.limit
    window, start = [], 0
    for index, size in enumerate(sizes):
        if start + size > query.offset and start < stop:
            window.append((index, slice(max(query.offset - start, 0), stop - start)))
        start += size
    return window
