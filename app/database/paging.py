"""Searching, filtering, sorting and paging, for every long table."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Select, false, func, or_
from sqlalchemy.orm import Session

from app.database import engine
from packwise.base.columns import Column, Row
from packwise.base.errors import invalid, suggestion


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

    @property
    def words(self) -> list[str]:
        """A row is found if each of these is in some text of it, in any case."""
        return self.search.split()[:10]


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
    for word in map(str.lower, query.words):
        found = (_folded(text, word).contains(word, autoescape=True) for text in texts.values())
        statement = statement.where(or_(false(), *found))
    kinds = {column.name: column.kind for column in columns}
    for name, wanted in query.filters.items():
        in_list = values[name].contains(json.dumps(wanted), autoescape=True)
        statement = statement.where(in_list if kinds[name] == "list" else values[name] == wanted)
    if name := sort_column(query, values):
        order = values[name].desc() if query.sort.startswith("-") else values[name].asc()
        statement = statement.order_by(order.nulls_last())
    return statement


def _folded(text: ColumnElement[Any], word: str) -> ColumnElement[Any]:
    """Return `text` in lower case, as far as finding `word` in it needs."""
    if engine().dialect.name == "sqlite":
        # Its LIKE ignores the case of ASCII by itself, ten times as fast as our `lower` does.
        return text if word.isascii() else func.lower(text)
    # In the C locale, PostgreSQL's `lower` knows only ASCII.
    letters = "".join(each for each in word if not each.isascii() and len(each.upper()) == 1)
    return func.lower(func.translate(text, letters.upper(), letters) if letters else text)


def sort_column(query: Query, names: Collection[str]) -> str:
    """Return the name of the column to sort by, or "" for none."""
    name = query.sort.removeprefix("-")
    if name and name not in names:
        raise invalid(f'"{name}" is not a column. {suggestion(name, names)}', "sort")
    return name


def counting(statement: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
    return statement.with_only_columns(func.count(), maintain_column_froms=True).order_by(None)


def count_rows(session: Session, statement: Select[*tuple[Any, ...]]) -> int:
    return session.scalar(counting(statement)) or 0
