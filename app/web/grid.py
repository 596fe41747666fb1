"""A long table on a page, with its search, filters, sort and page number in the URL."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlencode

from app.database.paging import Page, Query
from packwise.base.columns import Column, Row

PAGE_ROWS = 50


def page_query(params: Mapping[str, str], columns: Sequence[Column]) -> Query:
    """Read a grid's state from a URL."""
    number = params.get("page", "1")
    texts = [column.name for column in columns if column.filterable]
    return Query(
        search=params.get("q", "").strip(),
        filters={name: params[name] for name in texts if params.get(name)},
        sort=params.get("sort", ""),
        limit=PAGE_ROWS,
        offset=max(int(number[:7]) - 1, 0) * PAGE_ROWS if number.isdecimal() else 0,
    )


@dataclass(frozen=True, kw_only=True)
class Grid:
    """`facets` gives the choices of each drop-down filter; `link` the page that a row leads to."""

    label: str
    columns: Sequence[Column]
    page: Page
    query: Query
    currency: str = ""
    facets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    link: Callable[[Row], str] | None = None
    download: str = ""
    sortable: bool = True

    @property
    def shown(self) -> list[Column]:
        """The columns on the page: those meant for it that have something to show."""
        return [
            column
            for column in self.columns
            if column.shown and any(row[column.name] not in (None, []) for row in self.page.items)
        ]

    @property
    def narrowed(self) -> bool:
        return bool(self.query.search or self.query.filters or self.query.offset)

    @property
    def number(self) -> int:
        return self.query.offset // PAGE_ROWS + 1

    @property
    def pages(self) -> int:
        return -(-self.page.total // PAGE_ROWS)

    def url(self, **changes: object) -> str:
        """Return the query string of this state with `changes`, on the first page unless told."""
        state = {"q": self.query.search, **self.query.filters, "sort": self.query.sort} | changes
        return "?" + urlencode({name: value for name, value in state.items() if value})

    def next_sort(self, column: Column) -> str:
        """A first click puts large numbers first and text in order; a second turns it round."""
        first, second = column.name, f"-{column.name}"
        if column.numeric:
            first, second = second, first
        return second if self.query.sort == first else first
