"""What a study is. Its form, route, command, progress, log and downloads all follow from it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, TypeVar

import pandas as pd
from sqlalchemy.orm import Session

from app.costs.parameters import CostParameters
from app.paging import Row
from app.runs.results import Results, ResultTable
from app.series.reading import Figures, Window, read_figures
from app.settings import Settings
from app.studies.remarks import Remark

_Settings = TypeVar("_Settings", bound=Settings)

_SKUS_AT_ONCE = 100

Tables = dict[str, pd.DataFrame]
View = Callable[[Results, Mapping[str, str]], dict[str, Any]]
"""Turns a finished run and a URL's query into a template's variables."""


@dataclass(frozen=True)
class RunContext(Generic[_Settings]):
    """What every step of a run knows. None of it changes once the run is planned.

    `sales_dates` are the first and last day with a sale on file. `overridden` names the cost
    parameters that this run sets itself. Call `checkpoint` in long loops, to stop when cancelled.
    """

    settings: _Settings
    costs: CostParameters
    overridden: frozenset[str]
    sales_dates: tuple[date, date] | None
    versions: Mapping[str, int]
    log: Callable[[str], None]
    checkpoint: Callable[[], None]

    def sales(self, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return read_figures("sales", self.versions["sales"], skus, window)

    def sales_in_turn(self, skus: Sequence[str], window: Window) -> Iterator[tuple[str, Figures]]:
        """Yield the sales of more SKUs than would fit in memory at once."""
        for start in range(0, len(skus), _SKUS_AT_ONCE):
            self.checkpoint()
            found = self.sales(skus[start : start + _SKUS_AT_ONCE], window)
            yield from ((sku, found[sku]) for sku in sorted(found))

    def forecasts(self, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return read_figures("forecasts", self.versions["forecasts"], skus, window)


@dataclass(frozen=True)
class Outcome:
    """A run's answer: in one sentence, in figures, and in tables."""

    headline: str
    summary: dict[str, Any]
    tables: Tables
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Watch:
    """The `values` of a table that a scheduled run compares with its last, row by row of `keys`."""

    table: str
    keys: Sequence[str]
    values: Sequence[str]


@dataclass(frozen=True)
class Total:
    """A column, of a table with a `sku`, that adds up to what `words` call it in a sentence."""

    table: str
    column: str
    words: str


@dataclass(frozen=True, kw_only=True)
class Study(Generic[_Settings]):
    """docs/adding-a-study.md explains each of these."""

    name: str
    title: str
    question: str
    settings: type[_Settings]
    tables: Sequence[ResultTable]
    check: Callable[[Session, _Settings], None]
    plan: Callable[[Session, RunContext[_Settings]], Iterable[Tables]]
    compute: Callable[[Tables, RunContext[_Settings]], Tables]
    combine: Callable[[Tables, RunContext[_Settings]], Outcome]
    views: Mapping[str, View]
    about_sku: Callable[[Results, Row], Remark | None] | None = None
    sku_group: str | None = None
    to_do: Callable[[Results], Remark | None] | None = None
    levels: Callable[[Results], Iterable[Row]] | None = None
    when_done: Callable[[Session, int], None] | None = None
    see_also: Mapping[str, str] = field(default_factory=dict)
    without_sales: str = ""
    watch: Watch | None = None
    totals: Sequence[Total] = ()
    divisible: bool = False
    demo_settings: Mapping[str, Any] = field(default_factory=dict)
