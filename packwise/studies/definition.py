"""What a study is. Its form, route, command, progress, log and downloads all follow from it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, TypeVar

from packwise.costs.parameters import CostParameters
from packwise.forecast.model import Model
from packwise.retail.figures import Figures, Window
from packwise.retail.goods import Bundles, with_bundles
from packwise.retail.tables import TABLES
from packwise.studies.defaults import StudySettings
from packwise.studies.notes import DOUBTS
from packwise.studies.source import Source
from packwise.studies.tables import ResultTable, Tables

_Settings = TypeVar("_Settings", bound=StudySettings)

_SKUS_AT_ONCE = 100


@dataclass(frozen=True)
class RunContext(Generic[_Settings]):
    """What every step of a run knows. None of it changes once the run is planned.

    `sales_dates` are the first and last day with a sale on file. `overridden` names the cost
    parameters that this run sets itself. Call `checkpoint` in long loops, to stop when cancelled.
    A SKU's sales and forecasts include those of the `bundles` that are made from it.
    `models` returns the pooled model of each of the study's `demand_windows`.
    """

    settings: _Settings
    costs: CostParameters
    overridden: frozenset[str]
    sales_dates: tuple[date, date] | None
    series: Callable[[str, Collection[str], Window], Mapping[str, Figures]]
    log: Callable[[str], None]
    checkpoint: Callable[[], None]
    bundles: Bundles = field(default_factory=dict)
    models: Callable[[], Sequence[Model]] = tuple

    @property
    def today(self) -> date:
        """The day on whose evening the run decides: the last with sales."""
        return self.sales_dates[1] if self.sales_dates else date.today()

    def sales(self, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return self._figures("sales", skus, window)

    def sales_in_turn(self, skus: Sequence[str], window: Window) -> Iterator[tuple[str, Figures]]:
        """Yield the sales of more SKUs than would fit in memory at once."""
        for start in range(0, len(skus), _SKUS_AT_ONCE):
            self.checkpoint()
            found = self.sales(skus[start : start + _SKUS_AT_ONCE], window)
            yield from ((sku, found[sku]) for sku in sorted(found))

    def forecasts(self, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        return self._figures("forecasts", skus, window)

    def _figures(self, name: str, skus: Collection[str], window: Window) -> Mapping[str, Figures]:
        if not (packs := {code for sku in skus for code in self.bundles.get(sku, ())}):
            return self.series(name, skus, window)
        return with_bundles(self.series(name, {*skus, *packs}, window), skus, self.bundles)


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


@dataclass(frozen=True)
class Reads:
    """What a study makes use of: `fields` by table, their keys aside, and the cost `rates`.

    `ignores` names the tables, the fields as `table.field`, and the rates that bear on its question
    and that it does not use. `rates_in` gives one run's rates, if its settings switch some off.
    """

    fields: Mapping[str, Sequence[str]]
    rates: Sequence[str] = ()
    ignores: Sequence[str] = ()
    rates_in: Callable[[Source, Any], Collection[str]] | None = None


FORECAST_INPUTS = ("skus.replaces", "promotions", "availability")
"""What a study ignores if it has a forecast of its own."""


def fields_of(*shared: Mapping[str, Sequence[str]], **own: Sequence[str]) -> dict[str, list[str]]:
    """Join lists of fields by table, in the order of the tables' definitions."""
    named = {(table, name) for each in (*shared, own) for table in each for name in each[table]}
    found = {
        table.name: [each.name for each in table.fields if (table.name, each.name) in named]
        for table in TABLES.values()
    }
    return {table: names for table, names in found.items() if names}


@dataclass(frozen=True, kw_only=True)
class Study(Generic[_Settings]):
    """A study, whole. Its steps may run in different processes, and more than once.

    `check` refuses settings that the data cannot serve. `plan` yields each part's input, and
    `compute` works on one. `summarise` turns some rows of the tables about items into sums.
    `combine` gets those and the parts' other tables, end to end.

    `share` gives the outcome for some SKUs of a finished run, from their stored rows and the
    whole run's other tables. If the study is `divisible`, `combine` does that. `cautions` are
    warnings about the whole chain's data, as it stands when the run starts. Every study has
    the table `doubts`, which is filled for it unless it `lists_doubts_itself`.

    The runner first fits a pooled model of demand on each of the `demand_windows`, longest first.
    """

    name: str
    title: str
    question: str
    settings: type[_Settings]
    tables: Sequence[ResultTable]
    reads: Reads
    check: Callable[[Source, _Settings], None]
    plan: Callable[[Source, RunContext[_Settings]], Iterable[Tables]]
    compute: Callable[[Tables, RunContext[_Settings]], Tables]
    combine: Callable[[Tables, RunContext[_Settings]], Outcome]
    summarise: Callable[[Tables], Tables] = lambda items: {}
    share: Callable[[Tables, Outcome, RunContext[_Settings]], Outcome] | None = None
    divisible: bool = False
    watch: Watch | None = None
    totals: Sequence[Total] = ()
    cautions: Callable[[Source, RunContext[_Settings]], Iterable[str]] = lambda source, run: ()
    lists_doubts_itself: bool = False
    demand_windows: Callable[[RunContext[_Settings]], Sequence[Window]] | None = None

    def __post_init__(self) -> None:
        if not self.lists_doubts_itself:
            object.__setattr__(self, "tables", (*self.tables, DOUBTS))

    @property
    def shared(self) -> bool:
        """Whether some SKUs of a run have an outcome of their own."""
        return self.divisible or self.share is not None
