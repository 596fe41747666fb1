"""Forecasting the items of one part, and testing that on their last weeks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.forecast import tracking
from packwise.forecast.accuracy import Trial, try_out
from packwise.forecast.given import overruled
from packwise.forecast.items import Periods
from packwise.forecast.outlook import STOPPED_AFTER_DAYS, Forecast, Outlook, follow
from packwise.forecast.quantiles import quantile
from packwise.retail.days import date_of, day_number, monday_of
from packwise.retail.figures import Figures, Window
from packwise.studies.definition import RunContext
from packwise.studies.demand.items import Batch, PartItems, over
from packwise.studies.forecast import adjustments, weeks
from packwise.studies.forecast.settings import ForecastSettings, demand_windows
from packwise.studies.forecast.tables import SUMS
from packwise.studies.tables import Tables

_DAYS_FOR_A_DAILY_GRAIN, _SHORT_DAYS, _WEEKS_CHARTED = 14, 56, 60
_ABOUT = ("sku", "name", "department", "category", "supplier")
_NOTHING_TO_GO_BY = "No sales, and no SKU with sales in its subcategory, category or department"


def compute(part: Tables, run: RunContext[ForecastSettings]) -> Tables:
    worker, skus = _Forecaster(part, run), part["skus"]
    found: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)
    for batch in worker.shared.batches(worker.forecastable, worker.carrying):
        for name, rows in worker.tables(batch):
            found[name].append(rows)
    tables = {name: pd.concat(each, ignore_index=True) for name, each in found.items()}
    left = skus[~skus["sku"].isin(tables["accuracy"]["sku"] if tables else [])]
    carried = left["sku"].isin(list(worker.carrying))
    reason = np.where(carried, _NOTHING_TO_GO_BY, "No sales, and no store lists it")
    reason = np.where(left["left_out"].isna(), reason, left["left_out"])
    if "adjustments" in tables:
        tables["adjustments"] = tables["adjustments"].sort_values(["sku", "store", "start"])
    skipped = left[["sku", "name"]].assign(reason=reason)
    return tables | {"skipped": pd.concat([skipped, part["unknown"]])}


class _Forecaster:
    """`carrying` has the stores that list, hold or have a forecast of each SKU."""

    def __init__(self, part: Tables, run: RunContext[ForecastSettings]) -> None:
        windows, self._models = demand_windows(run), run.models()
        self.shared = PartItems(part, run, windows[0], part["chain"]["daily"].item())
        self._names = part["stores"]["name"].to_numpy(object)
        self._tomorrow, self._horizon = day_number(windows[0].end) + 1, run.settings.horizon_days
        first, self._monday = monday_of(day_number(windows[0].start)), monday_of(self._tomorrow)
        self._stop = monday_of(self._tomorrow + self._horizon + 6)
        self._mondays = np.arange(first, self._monday + 1, 7)
        self._tested = self._mondays[self._mondays > day_number(windows[-1].end)]

        skus = part["skus"][part["skus"]["left_out"].isna()]
        self._reach = Window(date_of(first), date_of(self._stop - 1))
        self._given: Mapping[str, Figures] = run.forecasts(skus["sku"].tolist(), self._reach)
        pairs = pd.concat([part[name][["sku", "store"]] for name in ("listings", "stock")])
        stores = pairs["store"].to_numpy(object)
        self.carrying = {
            n: stores[rows].tolist() for n, rows in pairs.groupby("sku").indices.items()
        }
        for code, figures in self._given.items():
            self.carrying[code] = [*self.carrying.get(code, ()), *figures.stores]
        model = self._models[0]
        guessable = {
            *model.skus[model.rate > 0].tolist(),
            *self._given,
            *run.sales(skus["sku"].tolist(), windows[0]),
        }
        self.forecastable = skus[skus["sku"].isin(guessable) | (skus["ancestors"].map(len) > 0)]

    def tables(self, batch: Batch) -> Iterator[tuple[str, pd.DataFrame]]:
        items, step = batch.items, batch.step
        outlook = follow(items, self._models[0])
        by_day = np.count_nonzero(items.periods.lengths == 1) >= min(
            _DAYS_FOR_A_DAILY_GRAIN, len(items.periods)
        )
        coming = Periods(np.arange(self._monday, self._stop + 1, 1 if by_day else 7))
        ahead = own = outlook.forecast(coming)
        given, given_before = (self._given_in(batch, each) for each in (coming, items.periods))
        if given is not None and given_before is not None:
            ahead = overruled(own, coming, given, given_before, outlook)
        asked = coming.mean(
            (self._tomorrow <= coming.days) & (coming.days < self._tomorrow + self._horizon)
        )
        yield "forecast", self._long(batch, ahead, coming, asked > 0)

        reasons = adjustments.reasons(outlook)
        yield "adjustments", adjustments.listed(outlook, reasons, self.shared.stores, step)

        trial, sums = None, dict.fromkeys(SUMS, np.zeros(len(items)))
        if len(self._models) > 1:
            weeks_ahead = -(-self._horizon // 7)
            trial = try_out(outlook, self._models[1], self._tested, weeks_ahead, given_before)
            sums |= {n: each * (1 if "weeks" in n else step) for n, each in trial.sums.items()}
        sums |= {"units": (ahead.mean * asked).sum(axis=1) * step, "items": batch.ended == ""}
        about = pd.DataFrame([{name: sku.get(name) for name in _ABOUT} for sku in batch.skus])
        by_sku = {name: items.by_sku(each.astype(float)) for name, each in sums.items()}
        yield "accuracy", about.assign(**by_sku, notes=_notes(batch, outlook, own, coming, given))
        yield from self._by_week(batch, about, outlook, reasons, trial, ahead, coming, sums)

    def _given_in(self, batch: Batch, periods: Periods) -> NDArray[Any] | None:
        items = batch.items
        if not any(code in self._given for code in items.skus):
            return None
        given = np.full((len(items), len(periods)), np.nan, np.float32)
        for number, code in enumerate(items.skus):
            if code in self._given:
                rows = items.sku == number
                days = self._given[code].evenly(self.shared.stores[items.store[rows]].tolist())
                given[rows] = over(periods, days, self._reach.start, np.nan) * periods.lengths
        return given / batch.step[:, None]

    def _long(
        self, batch: Batch, ahead: Forecast, coming: Periods, wanted: NDArray[np.bool_]
    ) -> pd.DataFrame:
        items, kept = batch.items, np.flatnonzero(batch.ended == "")
        mean, variance = (each[np.ix_(kept, wanted)] for each in (ahead.mean, ahead.variance))
        dates, step = (
            coming.edges[:-1][wanted].astype("M8[D]"),
            batch.step[kept, None].astype(float),
        )
        rows = kept.repeat(len(dates))
        return pd.DataFrame(
            {
                "sku": pd.array(list(items.skus), "str").take(items.sku[rows]),
                "store": pd.array(self.shared.stores, "str").take(items.store[rows]),
                "date": np.tile(dates.astype("M8[s]"), len(kept)),
                "units": (mean * step).round(3).ravel(),
                "low": (quantile(mean, variance, 0.05) * step).round(4).ravel(),
                "high": (quantile(mean, variance, 0.95) * step).round(4).ravel(),
            },
            copy=False,
        )

    def _by_week(
        self,
        batch: Batch,
        about: pd.DataFrame,
        outlook: Outlook,
        reasons: NDArray[np.uint8],
        trial: Trial | None,
        ahead: Forecast,
        coming: Periods,
        sums: weeks.Grids,
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        items, starts = batch.items, coming.ended_by(np.arange(self._monday, self._stop, 7))
        closed = np.logical_or.reduceat(items.open_share(coming) < 1, starts, axis=1)
        grids = weeks.item_weeks(
            outlook, reasons, self._mondays, trial, ahead.added_up(starts), closed, batch.step
        )
        mondays = np.arange(self._mondays[0], self._stop, 7)
        last = _WEEKS_CHARTED + len(starts)
        by_sku = weeks.added_up(grids, items.sku)[1]
        yield "sku_weeks", weeks.as_rows({"sku": about["sku"].to_numpy()}, by_sku, mondays)

        groups = about[["department", "category"]].fillna("").astype(str)
        examples, by_group = weeks.added_up(by_sku, groups.groupby([*groups]).ngroup().to_numpy())
        keys = {name: each.to_numpy()[examples] for name, each in groups.items()}
        yield "group_weeks", weeks.as_rows(keys, by_group, mondays, last)

        department, names = groups["department"].factorize()
        place = department[items.sku] * len(self.shared.stores) + items.store
        examples, by_store = weeks.added_up(grids, place)
        keys = {
            "store": self.shared.stores[items.store[examples]],
            "department": names.to_numpy()[department[items.sku[examples]]],
        }
        yield "store_weeks", weeks.as_rows(keys, by_store, mondays, last)
        totals = weeks.added_up({n: each.astype(float) for n, each in sums.items()}, place)[1]
        yield (
            "store_sums",
            pd.DataFrame(keys | totals).assign(name=self._names[items.store[examples]]),
        )


def _notes(
    batch: Batch, outlook: Outlook, own: Forecast, coming: Periods, given: NDArray[Any] | None
) -> list[list[str]]:
    items, days_seen = batch.items, outlook.known[tracking.DAYS_SEEN, :, -1]
    going_on, promoted = batch.ended == "", own.promoted.any(axis=1)
    replaced_goes_on = np.array([sku["replaced_goes_on"] for sku in batch.skus])[items.sku]
    since = items.periods.ended_by(items.periods.edges[-1] - STOPPED_AFTER_DAYS)
    lately, stopped = items.sales[:, since:].any(axis=1), outlook.stopped()
    of_items = {
        "new": (days_seen == 0) & going_on,
        "inherits": np.broadcast_to(items.own_from, len(items)) > 0,
        "twice": replaced_goes_on & (items.own_from == len(items.periods)) & lately & going_on,
        "silent": (outlook.known[tracking.SILENT_DAYS, :, -1] > 0) & ~stopped & going_on,
        "stopped": stopped & going_on,
        "promoted": promoted,
        "unlearned": promoted & (outlook.model.lift(items, coming)[0] == 1).all(axis=1),
        "given": np.zeros_like(promoted) if given is None else ~np.isnan(given).all(axis=1),
    }
    flags = {name: items.by_sku(each.astype(int)) > 0 for name, each in of_items.items()}
    flags["short_history"] = items.by_sku((days_seen >= _SHORT_DAYS).astype(int)) == 0
    return [[name for name in flags if flags[name][at]] for at in range(len(items.skus))]
