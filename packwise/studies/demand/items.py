"""From a part's tables and series to the forecast's items, a batch of SKUs at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.forecast.items import Items, Periods, Stretches
from packwise.forecast.promotions import ALL, Promotions
from packwise.retail.days import date_of, day_number, monday_of
from packwise.retail.figures import Figures, Window
from packwise.retail.frames import known_values
from packwise.retail.goods import in_steps
from packwise.retail.supply import SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.source import Source
from packwise.studies.tables import Tables

_CELLS_A_BATCH = 1_000_000
_MOST_GENERATIONS = 10

Sku = Mapping[str, Any]


def with_ancestors(skus: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    """Add the column `ancestors`: the SKU that each replaces, the one before that, and so on."""
    replaced = dict(catalogue[["sku", "replaces"]].dropna().to_numpy().tolist())

    def line(code: str) -> list[str]:
        found: list[str] = []
        while code in replaced and len(found) < _MOST_GENERATIONS:
            found.append(code := replaced[code])
        return found

    return skus.assign(ancestors=pd.Series(list(map(line, skus["sku"])), skus.index, object))


def promotions_of(source: Source, skus: pd.DataFrame) -> pd.DataFrame:
    return source.table("promotions", sorted({*skus["sku"], *skus["ancestors"].explode().dropna()}))


@dataclass(frozen=True)
class _Own:
    """One SKU's share of `Items`."""

    sku: Sku
    store: NDArray[Any]
    sales: NDArray[Any]
    in_stock: NDArray[Any] | None
    known: NDArray[Any] | None
    own_from: NDArray[Any]
    closed: NDArray[Any]
    ended: NDArray[Any]


@dataclass(frozen=True)
class Batch:
    """`skus` hold their known values. `ended` is a `Supply`'s, and `step` each item's unit step."""

    items: Items
    skus: Sequence[Sku]
    ended: NDArray[Any]

    @property
    def step(self) -> NDArray[Any]:
        return np.array([sku.get("unit_step", 1) for sku in self.skus], np.float32)[self.items.sku]


class PartItems:
    """A store carries a SKU if it sold it or an ancestor, or is among its `also` stores.

    The periods start on the Monday of the window's first week. A SKU with no figures has days if
    the chain is `daily`, and else weeks.
    """

    def __init__(self, part: Tables, run: RunContext[Any], window: Window, daily: bool) -> None:
        self.stores = part["stores"]["store"].to_numpy(object)
        self._run, self._window, self._daily = run, window, daily
        self._first, self._stop = monday_of(day_number(window.start)), day_number(window.end) + 1
        self._number = {code: number for number, code in enumerate(self.stores)}
        self._terms = SupplyTerms(part, window.end)
        self._closures: dict[Stretches, int] = {}
        codes = {*part["skus"]["sku"], *part["skus"]["ancestors"].explode().dropna()}
        self._sales = run.sales(codes, window)
        self._availability = run.series("availability", codes, window)
        self._promotions = part["promotions"]

    def batches(self, skus: pd.DataFrame, also: Mapping[str, Sequence[str]]) -> Iterator[Batch]:
        """Yield the SKUs that some store carries. Those of a batch have the same periods."""
        waiting, cells = defaultdict[int, list[_Own]](list), defaultdict[int, int](int)
        for sku in known_values(skus):
            self._run.checkpoint()
            line = [(code, self._sales.get(code)) for code in (sku["sku"], *sku["ancestors"])]
            daily_from = self._daily_from([figures for _, figures in line if figures])
            if own := self._own(sku, line, self._periods(daily_from), also.get(sku["sku"], ())):
                waiting[daily_from].append(own)
                cells[daily_from] += own.sales.size
                if cells[daily_from] > _CELLS_A_BATCH:
                    yield self._batch(waiting.pop(daily_from), daily_from)
                    cells[daily_from] = 0
        yield from (self._batch(each, daily_from) for daily_from, each in waiting.items())

    def _periods(self, daily_from: int) -> Periods:
        return Periods.of(self._first, daily_from, self._stop)

    def _daily_from(self, line: Sequence[Figures]) -> int:
        weekly = [each.daily_from or self._stop for each in line if each.weekly]
        if not weekly:
            return self._first if line or self._daily else self._stop
        return max(day if day == self._stop else monday_of(day) for day in weekly)

    def _own(
        self,
        sku: Sku,
        line: Sequence[tuple[str, Figures | None]],
        periods: Periods,
        also: Sequence[str],
    ) -> _Own | None:
        codes = sorted({*also, *(store for _, each in line if each for store in each.stores)})
        if not codes or not len(periods):
            return None
        sales, in_stock = self._history(*line[0], codes, periods)
        own_from = first_sale = _first(sales > 0)
        known, period = None, np.arange(len(periods))
        for older in line[1:]:
            # An item takes over the old one's sales until its own begin, but not a pause between.
            old, old_stock = self._history(*older, codes, periods)
            until = np.minimum(first_sale, len(periods) - _first(old[:, ::-1] > 0))
            theirs = period < until[:, None]
            pause = (until > 0)[:, None] & ~theirs & (period < first_sale[:, None])
            known = ~pause if known is None else known & ~pause
            sales = np.where(theirs, old, sales)
            if in_stock is not None or old_stock is not None:
                shares = (1 if each is None else each for each in (old_stock, in_stock))
                in_stock = np.where(theirs, *shares)
            first_sale = _first(sales > 0)
        store = np.fromiter(map(self._number.__getitem__, codes), np.int64)
        supply = self._terms.of(sku)
        closures = [
            self._closures.setdefault(each.closed, len(self._closures))
            for each in supply.calendars.different
        ]
        return _Own(
            sku,
            store,
            in_steps(sales, sku.get("unit_step", 1)),
            in_stock,
            known,
            own_from * (own_from > first_sale),
            np.array(closures)[supply.calendars.chosen[store]],
            supply.ended[store],
        )

    def _history(
        self, code: str, figures: Figures | None, stores: Sequence[str], periods: Periods
    ) -> tuple[NDArray[Any], NDArray[Any] | None]:
        shape, shelves = (len(stores), len(periods)), self._availability.get(code)
        sales = figures.net(stores, periods.edges) if figures else np.zeros(shape)
        if shelves is None:
            return sales, None
        return sales, over(periods, shelves.shares(stores), self._window.start, missing=1)

    def _batch(self, skus: Sequence[_Own], daily_from: int) -> Batch:
        def stacked(name: str, kind: type) -> Any:
            pieces = [getattr(each, name) for each in skus]
            if all(piece is None for piece in pieces):
                return None
            pairs = zip(pieces, skus, strict=True)
            filled: list[Any] = [
                np.ones(own.sales.shape, kind) if n is None else n for n, own in pairs
            ]
            return np.concatenate(filled, dtype=kind)

        items = Items(
            skus=[each.sku["sku"] for each in skus],
            sku=np.arange(len(skus)).repeat([len(each.store) for each in skus]),
            store=stacked("store", np.int64),
            periods=self._periods(daily_from),
            sales=stacked("sales", np.float32),
            promotions=self._promoted([each.sku for each in skus]),
            in_stock=stacked("in_stock", np.float32),
            known=stacked("known", bool),
            closures=list(self._closures),
            closed=stacked("closed", np.int64),
            own_from=stacked("own_from", np.int64),
        )
        return Batch(items, [each.sku for each in skus], stacked("ended", object))

    def _promoted(self, skus: Sequence[Sku]) -> Promotions:
        """An ancestor's promotions count until the SKU's first sale."""
        if self._promotions.empty:
            return Promotions.none()
        owners = [("", ALL, self._stop + 10**6)]
        for number, sku in enumerate(skus):
            owners.append((sku["sku"], number, owners[0][2]))
            owners += [(code, number, self._launch(sku["sku"])) for code in sku["ancestors"]]
        rows = pd.DataFrame(owners, columns=["sku", "owner", "before"]).merge(self._promotions)
        first = np.array(rows["start"].tolist(), "M8[D]").astype(int)
        last = np.array(rows["end"].fillna(rows["start"]).tolist(), "M8[D]").astype(int)
        return Promotions(
            sku=rows["owner"].to_numpy(np.int64),
            store=pd.Index(self.stores).get_indexer(rows["store"]).astype(np.int64),
            first=first,
            after=np.maximum(np.minimum(last + 1, rows["before"].to_numpy()), first),
            kind=np.char.lower(rows["kind"].fillna("").to_numpy(str)),
            discount=rows["discount"].fillna(0).to_numpy(float),
        )

    def _launch(self, code: str) -> int:
        if (figures := self._sales.get(code)) is None:
            return self._stop
        selling = figures.evenly(figures.stores, missing=0).sum(axis=0, keepdims=True) > 0
        return day_number(self._window.start) + int(_first(selling)[0])


def over(periods: Periods, found: NDArray[Any], start: date, missing: float) -> Any:
    """Average figures by store and day, from `start` on, over each period."""
    daily = np.full((len(found), len(periods.days)), float(missing))
    day = day_number(start) + np.arange(found.shape[1]) - periods.edges[0]
    within = (day >= 0) & (day < daily.shape[1])
    daily[:, day[within]] = found[:, within]
    return periods.mean(daily)


def window_of(periods: Periods) -> Window:
    return Window(date_of(periods.edges[0]), date_of(periods.edges[-1] - 1))


def _first(flags: NDArray[np.bool_]) -> NDArray[Any]:
    """Return the place of each row's first flag, or its length if it has none."""
    return np.where(flags.any(axis=1), flags.argmax(axis=1), flags.shape[1])
