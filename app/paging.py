"""Searching, filtering, sorting and paging, for every long table."""

import json
from collections.abc import Collection, Mapping, Sequence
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


ALL = Query()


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
    if name := _sort_column(query, values):
        order = values[name].desc() if query.sort.startswith("-") else values[name].asc()
        statement = statement.order_by(order.nulls_last())
    return statement


def narrow_rows(rows: Sequence[Row], query: Query, columns: Sequence[Column]) -> list[Row]:
    """Do as `narrow` does, to a few rows in memory."""

    def matches(row: Row) -> bool:
        text = " ".join(value for value in row.values() if isinstance(value, str)).lower()
        return all(word in text for word in query.search.lower().split()) and all(
            wanted in (row[name] if isinstance(row[name], list) else [row[name]])
            for name, wanted in query.filters.items()
        )

    found = list(filter(matches, rows))
    if not (name := _sort_column(query, [column.name for column in columns])):
        return found
    known = [row for row in found if row[name] is not None]
    known.sort(key=lambda row: row[name], reverse=query.sort.startswith("-"))
    return known + [row for row in found if row[name] is None]


def _sort_column(query: Query, names: Collection[str]) -> str:
    name = query.sort.removeprefix("-")
    if name and name not in names:
        raise invalid(f'"{name}" is not a column. {suggestion(name, names)}', "sort")
    return name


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
