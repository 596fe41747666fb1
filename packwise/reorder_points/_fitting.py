"""Fitting each store's demand from the days before a given one, and from no other."""

from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.reorder_points import _tracking as tracking
from packwise.reorder_points._inputs import Options, Sales

_LAUNCH_CHANCE = 0.01
_ENOUGH_ERRORS = {1: 14, 7: 4}


@dataclass(frozen=True, eq=False)
class Fit:
    """Each array has shape (stores, fits). `rate` is in units a day, before any multiplier."""

    rate: Floats
    dispersion: Floats
    has_tickets: Bools
    selling_days: Ints
    silent_days: Ints


def first_days(sales: Sales, today: int) -> Ints:
    """Return the day on which each store began to carry the SKU, as far as is known `today`.

    That is the first day of the history, unless the wait for the first sale is too long to be
    chance, given how often the store has sold it since.
    """
    edges = _period_edges(sales)
    edges = edges[edges <= today]
    if len(edges) < 2:
        return np.zeros(sales.history.stores, np.int64)
    selling = _by_period(sales, sales.history.units)[:, : len(edges) - 1] > 0
    wait = selling.argmax(axis=1)
    share = selling.sum(axis=1) / (selling.shape[1] - wait + 1)
    return np.where((1 - share) ** wait < _LAUNCH_CHANCE, edges[wait], 0)


def fit_demand(
    sales: Sales, first_day: Ints, is_open: Bools, risk_days: Ints, days: Ints, options: Options
) -> Fit:
    """Fit on the morning of each of `days`, which ascend. Closed days are no evidence.

    `is_open` has shape (stores, days), and `risk_days` (stores, fits).
    """
    history, edges = sales.history, _period_edges(sales)
    counted = (np.arange(history.days) >= first_day[:, None]) & ~sales.sale_days
    if sales.weekly:
        # A week's figure cannot be split between its days on sale and the others.
        touched = history.sum_by_week(sales.sale_days[None, :].astype(int))[0] > 0
        counted &= ~np.repeat(touched, history.week_days)
    units = _by_period(sales, history.units * counted)
    exposure = _by_period(sales, sales.lift(history.days) * (counted & is_open))
    stop = np.searchsorted(edges, days, side="right") - 1
    start = np.minimum(np.searchsorted(edges, days - 7 * options.fit_weeks), stop)

    period = np.arange(len(edges) - 1)
    in_fit = ((start[:, None] <= period) & (period < stop[:, None])).astype(float)

    def total(values: Floats | Bools) -> Floats:
        return np.einsum("sp,fp->sf", values.astype(float, copy=False), in_fit)

    sold, periods = total(units), total(exposure > 0)
    rate = _ratio(sold, total(exposure))
    squares = total(units**2) - 2 * rate * total(units * exposure) + rate**2 * total(exposure**2)
    of_sales = _ratio(squares * periods, sold * (periods - 1))
    of_tickets = np.zeros_like(rate)
    if sales.squared_units is not None:
        squared = _by_period(sales, sales.squared_units)
        known = ~np.isnan(squared)
        # Returns net off the units but not the tickets, whose squares could then be any size.
        squared = np.where(known, np.minimum(squared, units**2), 0)
        of_tickets = _ratio(total(squared), total(units * known))

    has_tickets, silent_days = of_tickets > 0, np.zeros(rate.shape, np.int64)
    dispersion = np.maximum(of_tickets, of_sales)
    if options.variance == "tickets":
        dispersion = np.where(has_tickets, of_tickets, of_sales)
    elif options.variance == "errors":
        length = 7 if sales.weekly else 1
        horizon = -(-np.median(risk_days, axis=1).astype(np.int64) // length)
        found = tracking.track_demand(
            units, exposure, horizon, stop, length, float(options.half_life_days)
        )
        rate, silent_days = found[tracking.RATE], found[tracking.SILENT].astype(int) * length
        # Past errors include that of the rate. The other variances do not, so it is added.
        rate_error = 1 + _ratio(risk_days, found[tracking.WEIGHT])
        dispersion = np.where(
            found[tracking.ERRORS] >= _ENOUGH_ERRORS[length],
            np.maximum(found[tracking.DISPERSION], np.maximum(of_tickets, 1) * rate_error),
            np.maximum(dispersion, 1) * rate_error,
        )
    selling_days = total(np.minimum(np.ceil(units.round(6)), np.diff(edges))).astype(int)
    return Fit(rate, np.maximum(dispersion, 1), has_tickets, selling_days, silent_days)


def _period_edges(sales: Sales) -> Ints:
    return sales.history.week_edges if sales.weekly else np.arange(sales.history.days + 1)


def _by_period(sales: Sales, daily: Floats) -> Floats:
    """Add up days to the periods that the sales came in."""
    return np.ascontiguousarray(sales.history.sum_by_week(daily) if sales.weekly else daily)


def _ratio(above: Floats | Ints, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(below.shape), where=below > 1e-9)
