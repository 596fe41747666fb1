"""The pooled model: what all of a catalogue's sales say about each SKU's shapes and each store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise._arrays import Bools, Floats, Ints, ratio
from packwise.forecast import promotions, shapes, silences
from packwise.forecast.cells import WEEKS_A_YEAR, day_of_month, week_of_year
from packwise.forecast.evidence import Arrays
from packwise.forecast.items import Items, Periods
from packwise.retail.days import weekday_of

HIERARCHY = ("department", "category", "subcategory")

_PROMOTION_SPREADS, _FEAST_SPREADS = (0.2, 0.5, 0.2), (0.01, 0.5, 1.0)
_SEASON_BLURS = (2, 0)
# With under a year and a half, other SKUs stand in for other years, and a group needs this many.
_REPEATED_WEEKS, _SKUS_FOR_ONE_YEAR = 78, 9
_ONE_YEAR_TRUST = 0.7
_CLOSED_WEEKDAY = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """Arrays from `rate` to `feast` have a row for each of `skus`, and the rest for each store.

    `rate` is a typical store's daily sales of the SKU or of SKUs like it, or 0. A `season` is 0
    where the SKU rests. `missing` flags the days from `first_day` on that the feed lacks, in a row
    for each store and then for each `department`. A store has been `silent` for its last days.
    """

    skus: NDArray[Any]
    kinds: NDArray[Any]
    feast_kinds: NDArray[Any]
    first_day: Ints
    rate: Floats
    department: Ints
    weekday: Floats
    month_day: Floats
    season: Floats
    promotion: Floats
    feast: Floats
    size: Floats
    store_weekday: Floats
    silent: Ints
    missing: Bools

    def arrays(self) -> Arrays:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.skus, dtype=object)

    def rows(self, items: Items) -> Ints:
        return self._index.get_indexer(list(items.skus))

    def shape(self, items: Items, periods: Periods) -> Floats:
        """Return each item's usual demand in each period, in days at its level."""
        rows, days = self.rows(items), periods.days
        daily = (
            self.weekday[rows][:, weekday_of(days)] * self.month_day[rows][:, day_of_month(days)]
        )
        by_sku = periods.mean(daily) * self.season[rows][:, week_of_year(periods.edges[:-1])]
        shape = (by_sku * periods.lengths.astype(np.float32))[items.sku]
        if (single := periods.lengths == 1).any():
            own = np.where(single, self.store_weekday[:, weekday_of(periods.edges[:-1])], 1)
            shape *= own[items.store]
        return shape

    def lift(self, items: Items, periods: Periods) -> tuple[Floats, Bools]:
        """Return what promotions multiply each item's demand by, and where there are any."""
        lift, given = np.ones((len(items), len(periods)), np.float32), items.promotions
        promoted, rows = np.zeros(lift.shape, bool), self.rows(items)
        for each in given.running(items.sku, items.store, periods.edges):
            kinds = self.feast_kinds if each.feasts else self.kinds
            found = promotions.features(given.kind, given.discount, kinds)
            if each.feasts:
                feasts, place = np.unique(each.row, return_inverse=True)
                sku = items.sku[each.cells // len(periods)]
                effect = (self.feast[rows] @ found[feasts].T)[sku, place]
            else:
                effect = (self.promotion[rows[given.sku]] * found).sum(axis=1)[each.row]
            lift.ravel()[each.cells] *= 1 + each.share * np.expm1(effect.clip(-5, 5))
            promoted.ravel()[each.cells] = True
        return lift, promoted

    def known(self, items: Items, periods: Periods) -> Floats:
        """Return the share of each period that the feed has for each item."""
        day = periods.days - self.first_day
        missing = self.missing[:, day.clip(max=self.missing.shape[1] - 1)]
        known = periods.mean(~(missing & (day < self.missing.shape[1])))
        department = len(self.size) + self.department[self.rows(items)][items.sku]
        return np.minimum(known[items.store], known[department])


def fit(
    evidence: Mapping[str, NDArray[Any]], skus: pd.DataFrame, days: Ints, missing: Bools
) -> Model:
    """Pool the `evidence` of a catalogue, whose `skus` have their groups and listed seasons."""
    codes = pd.Index(skus["sku"].tolist(), dtype=object)
    rows = codes.get_indexer(evidence["sku_code"].tolist())

    def of_skus(name: str) -> NDArray[Any]:
        found = evidence[f"sku_{name}"]
        every = np.zeros((len(codes), *found.shape[1:]), found.dtype)
        every[rows] = found
        return every

    levels = _levels(skus)
    department = skus["department"].factorize(use_na_sentinel=False)[0]
    missing, silent = _missing(evidence, of_skus, department, missing)
    whole = ~np.logical_or.reduceat(missing, np.arange(0, len(days), 7), axis=1)[len(silent) :]
    weeks = {name: of_skus(f"week_{name}") for name in ("sold", "usual", "all")}
    weeks["sold"] *= whole[department]
    weeks["usual"] *= whole[department]
    season = _season(weeks, week_of_year(days[::7]), _listed_season(skus), levels)
    uplifts = promotions.Uplifts(
        codes.get_indexer(evidence["uplift_sku"].tolist()),
        *(evidence[f"uplift_{name}"] for name in promotions.Uplifts._fields[1:]),
    )
    (kinds, promotion), (feast_kinds, feast) = (
        promotions.fit_effects(
            promotions.Uplifts(*(each[own] for each in uplifts)), levels, spreads
        )
        for own, spreads in (
            (~evidence["uplift_feast"], _PROMOTION_SPREADS),
            (evidence["uplift_feast"], _FEAST_SPREADS),
        )
    )
    return Model(
        skus=np.array(codes, str),
        kinds=kinds,
        feast_kinds=feast_kinds,
        first_day=days[0],
        rate=_typical(of_skus("rate"), skus),
        department=department,
        weekday=shapes.pooled(of_skus("weekday_sold"), of_skus("weekday_usual"), levels),
        month_day=shapes.pooled(of_skus("month_day_sold"), of_skus("month_day_usual"), levels),
        season=season,
        promotion=promotion,
        feast=feast,
        size=(evidence["store_size_sum"] + 1) / (evidence["store_size_count"] + 1),
        store_weekday=_store_weekday(evidence["store_day_sold"], missing[: len(silent)]),
        silent=silent,
        missing=missing,
    )


def _levels(skus: pd.DataFrame) -> list[Ints]:
    """Return each SKU's group at each level that divides the one above."""
    levels = [np.zeros(len(skus), int)]
    for name in (*HIERARCHY, "sku"):
        own, names = skus[name].factorize(use_na_sentinel=False)
        group = np.unique(levels[-1] * len(names) + own, return_inverse=True)[1]
        if group.max() > levels[-1].max():
            levels.append(group)
    return levels


def _missing(
    evidence: Mapping[str, NDArray[Any]], of_skus: Any, department: Ints, feed: Bools
) -> tuple[Bools, Ints]:
    """A department's figures are counted by its SKUs that sold."""
    weekly = of_skus("weekly")[:, None] & (of_skus("week_all") > 0)
    by_day, by_week = (
        silences.gaps(
            np.r_[evidence[name], shapes.by_group(own.astype(np.int32), department)], daily
        )
        for name, own, daily in (
            ("store_day_figures", of_skus("day_selling"), True),
            ("store_week_figures", weekly, False),
        )
    )
    stores = len(evidence["store_day_figures"])
    has_days = evidence["store_day_figures"].any(axis=1)
    silent = np.where(has_days, by_day[1][:stores], 7 * by_week[1][:stores])
    return by_day[0] | by_week[0].repeat(7, axis=1)[:, : len(feed)] | feed, silent


def _listed_season(skus: pd.DataFrame) -> Bools:
    first, last = (
        skus[[name]].to_numpy(float).clip(max=WEEKS_A_YEAR) - 1
        for name in ("season_start_week", "season_end_week")
    )
    return ~((np.arange(WEEKS_A_YEAR) - first) % WEEKS_A_YEAR > (last - first) % WEEKS_A_YEAR)


def _season(weeks: Arrays, cell: Ints, listed: Bools, levels: Sequence[Ints]) -> Floats:
    off = silences.off_season(weeks["all"], cell, listed)
    if len(cell) < WEEKS_A_YEAR:
        return (~off).astype(np.float32)
    sold, usual = weeks["sold"], weeks["usual"] * ~off[:, cell]
    usual = usual * _trend(sold, usual)
    repeated = len(cell) >= _REPEATED_WEEKS
    year = np.arange(len(cell))[::-1] // WEEKS_A_YEAR * repeated
    pair = shapes.in_cells(sold, usual, cell, year, WEEKS_A_YEAR)
    if repeated:
        return shapes.pooled(*pair, levels, _SEASON_BLURS) * ~off
    turn = levels[-1][:, None, None] % shapes.REPLICATES == np.arange(shapes.REPLICATES)[:, None]
    by_skus = pair[0][:, :1] * turn, pair[1][:, :1] * turn
    shape = shapes.pooled(*by_skus, levels, _SEASON_BLURS, _SKUS_FOR_ONE_YEAR)
    return shape**_ONE_YEAR_TRUST * ~off


def _trend(sold: Floats, usual: Floats) -> Floats:
    """Return how each SKU sold in the year around each week, moved to lie within its life."""
    alive, week = usual > 0, np.arange(sold.shape[1])
    born, ended = alive.argmax(axis=1)[:, None], len(week) - alive[:, ::-1].argmax(axis=1)[:, None]
    start = np.maximum(np.minimum(week - WEEKS_A_YEAR // 2, ended - WEEKS_A_YEAR), born)
    stop = np.minimum(start + WEEKS_A_YEAR, len(week))
    running = (np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (sold, usual))
    sums = [np.take_along_axis(n, stop, 1) - np.take_along_axis(n, start, 1) for n in running]
    return ratio(*sums).astype(np.float32)


def _typical(rate: Floats, skus: pd.DataFrame) -> Floats:
    """A SKU that never sold takes the median of its narrowest group that did."""
    own = pd.Series(np.where(rate > 0, rate, np.nan), skus.index)
    found = own
    for name in HIERARCHY[::-1] if own.isna().any() else ():
        found = found.fillna(own.groupby(skus[name]).transform("median"))
    return found.fillna(0).to_numpy(np.float32)


def _store_weekday(sold: Floats, missing: Bools) -> Floats:
    """Return each store's week against the chain's, which every SKU's own shape already holds."""
    day = np.arange(sold.shape[1])
    if not sold.any():
        return np.ones((len(sold), 7), np.float32)
    known = ~missing & np.logical_or.accumulate(sold > 0, axis=1)
    starts = day[::7]
    weekly = ratio(
        np.add.reduceat(sold, starts, axis=1), np.add.reduceat(known * 1.0, starts, axis=1)
    )
    usual = weekly.repeat(7, axis=1)[:, : len(day)] * known
    pair = shapes.in_cells(sold, usual, day % 7, day // 7, 7)
    chain = ratio(pair[0].sum(axis=(0, 1)), pair[1].sum(axis=(0, 1)), 1)
    prior = np.tile(np.maximum(chain, _CLOSED_WEEKDAY), (len(sold), 1))
    own = shapes.refined(*pair, prior) / (prior / prior.mean(axis=1, keepdims=True))
    never = (pair[0].sum(axis=1) == 0) & (pair[1].sum(axis=1) > 1 / _CLOSED_WEEKDAY)
    return (own * ~never).astype(np.float32)
