"""What some items' sales say about the shapes, boiled down to a few figures for each SKU."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from packwise._arrays import Bools, Floats, Ints, kernel, ratio
from packwise.forecast import shapes
from packwise.forecast.cells import DAYS_A_MONTH, day_of_month, month_of
from packwise.forecast.items import Items, Periods
from packwise.forecast.promotions import Promotions, Running
from packwise.forecast.tracking import UNLIKELY, is_bulk
from packwise.retail.days import weekday_of

Arrays = dict[str, NDArray[Any]]

_BASELINE_DAYS = 21
_SETTLED_DAYS, _SETTLED_FIGURES = 91, 6
_DISCOUNT_STEP = 0.02


def gather(items: Items, days: Ints, stores: int, missing: Bools) -> Arrays:
    """Return the items' evidence, on the chain's `days`, of which the whole feed lacks `missing`.

    An array's name starts with what its first axis is, and arrays by store add up.
    """
    periods, shape = items.periods, items.sales.shape
    exposure = items.open_share(periods) * periods.lengths.astype(np.float32)
    exposure *= periods.mean(~missing[: len(periods.days)])
    for share in (items.in_stock, items.known):
        exposure *= 1 if share is None else share
    running = list(items.promotions.running(items.sku, items.store, periods.edges))
    promotions = np.zeros(shape, np.uint8)
    for each in running:
        promotions.ravel()[each.cells] += 1
    sales = np.maximum(items.sales, 0)
    rate, by_sku, by_store = _tally(sales, exposure, promotions, items.sku, items.store, stores)
    sold, usual, selling = by_sku

    found: Arrays = {"sku_code": np.array(items.skus, str)}
    daily, first = periods.lengths == 1, periods.edges[:-1]
    for name, cell, replicate, cells in (
        ("weekday", weekday_of(first), (first + 3) // 7, 7),
        ("month_day", day_of_month(first), month_of(first), DAYS_A_MONTH),
    ):
        local = usual * _baseline(sold, usual, periods) if daily.any() else usual
        pair = shapes.in_cells(sold * daily, local * daily, cell, replicate, cells)
        found[f"sku_{name}_sold"], found[f"sku_{name}_usual"] = pair
        if daily.any():
            factor = np.where(daily, shapes.refined(*pair, np.ones((len(sold), cells)))[:, cell], 1)
            usual = usual * factor
            exposure *= factor.astype(np.float32)[items.sku]

    week, weeks = (first - days[0]) // 7, -(-len(days) // 7)
    for name, values in (("sold", sold), ("usual", usual), ("all", selling)):
        found[f"sku_week_{name}"] = _add_into(values, week, weeks)
    found["store_day_sold"] = _add_into(by_store[0] * daily, first - days[0], len(days))
    found["store_day_figures"] = _add_into(by_store[1] * daily, first - days[0], len(days))
    found["store_week_figures"] = _add_into(by_store[1] * ~daily, week, weeks)
    found["sku_day_selling"] = _add_into(selling * daily, first - days[0], len(days)) > 0
    found["sku_weekly"] = np.full(len(sold), not daily.all())

    stocked = rate > 0
    lasting = _lasting_rate(items, sales, rate)
    found["sku_rate"] = ratio(items.by_sku(lasting), items.by_sku(stocked * 1.0))
    size = ratio(lasting, found["sku_rate"][items.sku])
    found["store_size_sum"] = np.bincount(items.store, size, stores)
    found["store_size_count"] = np.bincount(items.store, stocked, stores)
    if running:
        exposure *= rate[:, None] * _baseline(sold, usual, periods).astype(np.float32)[items.sku]
    return found | _uplifts(items, running, sales, exposure * (promotions == 1))


def nothing(days: Ints, stores: int) -> Arrays:
    """Return the evidence of a catalogue with no sales."""
    periods, zero = Periods(np.r_[days, days[-1] + 1]), np.zeros(1, np.int64)
    sales = np.zeros((1, len(days)), np.float32)
    idle = Items(
        skus=[""], sku=zero, store=zero, periods=periods, sales=sales, promotions=Promotions.none()
    )
    found = gather(idle, days, stores, np.zeros(len(days), bool))
    return {name: each[:0] if name.startswith("sku") else each for name, each in found.items()}


def joined(pieces: Sequence[Mapping[str, NDArray[Any]]]) -> Arrays:
    """Return the evidence of different items as one."""
    return {
        name: np.sum([each[name] for each in pieces], axis=0)
        if name.startswith("store")
        else np.concatenate([each[name] for each in pieces])
        for name in pieces[0]
    }


@kernel
def _tally(
    sales: Floats, exposure: Floats, promotions: Ints, sku: Ints, store: Ints, stores: int
) -> tuple[Floats, Floats, Floats]:
    """Cap bulk sales, and clear `exposure` outside each item's first and last sale, in place.

    Return each item's daily rate without promotions, and by period three sums for each SKU (sold
    and usual without promotions, and all sold) and two for each store (sold, and its figures).
    """
    items, periods = sales.shape
    rate = np.zeros(items, np.float32)
    by_sku = np.zeros((3, sku[-1] + 1, periods), np.float32)
    by_store = np.zeros((2, stores, periods), np.float32)
    for item in range(items):
        first, last, count, total = periods, -1, 0, 0.0
        highest = second = third = 0.0
        for now in range(periods):
            units = sales[item, now]
            if units > 0:
                first, last = min(first, now), now
                by_store[1, store[item], now] += 1
                if not promotions[item, now]:
                    count, total = count + 1, total + units
                    third = max(third, min(second, units))
                    second, highest = max(second, min(highest, units)), max(highest, units)
        ordinary = (total - highest - second) / max(count - 2, 1)
        sold = days = 0.0
        _leave_out_silences(sales[item, first : last + 1], exposure[item, first : last + 1])
        for now in range(periods):
            units, plain = sales[item, now], not promotions[item, now]
            if plain and is_bulk(units, ordinary, third, count):
                units = sales[item, now] = third
            exposure[item, now] *= first <= now <= last
            by_sku[2, sku[item], now] += units
            by_store[0, store[item], now] += units
            if plain and exposure[item, now] > 0:
                sold, days = sold + units, days + exposure[item, now]
                by_sku[0, sku[item], now] += units
        rate[item] = sold / max(days, 1e-9)
        for now in range(first, last + 1):
            if not promotions[item, now]:
                by_sku[1, sku[item], now] += rate[item] * exposure[item, now]
    return rate, by_sku, by_store


@kernel
def _leave_out_silences(sales: Floats, exposure: Floats) -> None:
    """Clear `exposure` in each run without a sale that is too long for the item's share of such."""
    zeros = periods = run = start = 0
    for now in range(len(sales)):
        periods += exposure[now] > 0
        zeros += exposure[now] > 0 and sales[now] == 0
    surprise = math.log(periods / zeros) if zeros else 0.0
    for now in range(len(sales) if zeros else 0):
        if sales[now] > 0:
            if run * surprise > UNLIKELY:
                exposure[start:now] = 0
            run, start = 0, now + 1
        else:
            run += exposure[now] > 0


def _lasting_rate(items: Items, sales: Floats, rate: Floats) -> Floats:
    """Spread a few sales over a quarter or the SKU's life, and not just from first to last."""
    edges, selling = items.periods.edges, sales > 0
    age = np.where(selling.any(axis=1), edges[-1] - edges[selling.argmax(axis=1)], 1)
    of_sku = np.maximum.reduceat(age, np.searchsorted(items.sku, np.arange(len(items.skus))))
    spread = sales.sum(axis=1) / np.maximum(age, np.minimum(of_sku, _SETTLED_DAYS)[items.sku])
    return np.where(selling.sum(axis=1) < _SETTLED_FIGURES, np.minimum(rate, spread), rate)


def _baseline(sold: Floats, usual: Floats, periods: Periods) -> Floats:
    """Return how a SKU sold in the weeks around each period, against its mean."""
    width = _BASELINE_DAYS / np.median(periods.lengths)
    near = [gaussian_filter1d(each, width, mode="constant") for each in (sold, usual)]
    return (near[0] + 1e-3) / (near[1] + 1e-3)


def _add_into(values: Floats, column: Ints, columns: int) -> Floats:
    """Add up the columns of `values` into those that `column` names, which ascend."""
    found, starts = np.zeros((len(values), columns), np.float32), np.diff(column, prepend=-1) > 0
    found[:, column[starts]] = np.add.reduceat(values, np.flatnonzero(starts), axis=1)
    return found


def _uplifts(items: Items, running: Sequence[Running], sales: Floats, usual: Floats) -> Arrays:
    """Add up the promoted periods by SKU, kind and discount, where just one promotion ran."""
    given = items.promotions
    cells, row, share = (
        np.concatenate([np.zeros(0, kind), *(getattr(each, name) for each in running)])
        for name, kind in (("cells", int), ("row", int), ("share", float))
    )
    counted = usual.take(cells) > 0
    cells, row, share = cells[counted], row[counted], share[counted]
    kinds, kind = np.unique(given.kind, return_inverse=True)
    bucket = np.round(given.discount / _DISCOUNT_STEP).astype(int)
    alike = (kind * 2 + (given.sku < 0)) * 64 + bucket
    sku, period = items.sku[cells // sales.shape[1]], cells % sales.shape[1]
    _, examples, group = np.unique(alike[row] * len(items.skus) + sku, True, True)
    base = usual.take(cells)
    # What the days of a week outside the promotion sold is taken to be the usual.
    sold = np.bincount(group, sales.take(cells) - (1 - share) * base)
    week = (items.periods.edges[period] + 3) // 7
    weeks = np.unique(group * 2**16 + week) >> 16
    return {
        "uplift_sku": np.array(items.skus, str)[sku[examples]],
        "uplift_feast": given.sku[row[examples]] < 0,
        "uplift_kind": kinds[kind[row[examples]]],
        "uplift_discount": ratio(np.bincount(group, given.discount[row]), np.bincount(group) * 1.0),
        "uplift_sold": np.maximum(sold, 0),
        "uplift_usual": np.bincount(group, share * base),
        "uplift_events": np.bincount(weeks) * 1.0,
    }
