"""Silences that are no lack of demand: days missing from a feed, and weeks out of season."""

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.forecast.cells import WEEKS_A_YEAR

_UNLIKELY = 0.01
_LEAST_FIGURES_MISSED = 10
_OFF_SEASON_WEEKS, _REPEATED_WEEKS, _SEASON_WEEKS, _SEASON_UNITS = 8, 3, 3, 20


def runs_of(flags: Bools) -> tuple[Ints, Ints, Ints]:
    """Return the row, the start and the stop of each run of flags in a 2-D array."""
    row, edges = np.nonzero(np.diff(flags, axis=1, prepend=False, append=False))
    return row[::2], edges[::2], edges[1::2]


def gaps(figures: Floats, by_day: bool) -> tuple[Bools, Ints]:
    """Find the periods in which a feed, a store or a department is silent beyond chance.

    `figures` counts each one's figures in each period, from a Monday on. A weekday on which it
    hardly ever trades is no silence. Return the silences that it sold again after, and the length
    of one that lasts until the end.
    """
    missing, ongoing = np.zeros(figures.shape, bool), np.zeros(len(figures), int)
    for at in np.flatnonzero(figures.any(axis=1)):
        period = np.arange(figures[at].astype(bool).argmax(), figures.shape[1])
        if by_day:
            trading = np.bincount(period % 7, figures[at, period] > 0, 7)
            period = period[trading[period % 7] > trading.max() / 4]
        silent = figures[at, period] == 0
        usual, (_, starts, stops) = figures[at, period][~silent].mean(), runs_of(silent[None])
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            length = stop - start
            # Long silences elsewhere are gaps too, and say nothing of what is usual.
            others = (stops - starts)[stops - starts < max(length, 2)].sum() - (length == 1)
            chance = (others / (others + np.count_nonzero(~silent))) ** length
            if chance < _UNLIKELY and usual * length >= _LEAST_FIGURES_MISSED:
                if stop < len(period):
                    missing[at, period[start] : period[stop - 1] + 1] = True
                else:
                    ongoing[at] = figures.shape[1] - period[start]
    return missing, ongoing


def off_season(sold: Floats, week_of_year: Ints, listed: Bools) -> Bools:
    """Flag the weeks of the year in which each SKU rests, from what it `sold` in each week.

    It rests in weeks that have been silent in every year, once a silence has come round again. It
    also rests outside its `listed` season, if it has been silent there.
    """
    off = np.zeros((len(sold), WEEKS_A_YEAR), bool)
    launched = np.logical_or.accumulate(sold > 0, axis=1)
    row, starts, stops = runs_of(launched & (sold == 0))
    long = stops - starts >= _OFF_SEASON_WEEKS
    for at in np.union1d(row[long], np.flatnonzero(~listed.all(axis=1))):
        cell, units = week_of_year[launched[at]], sold[at, launched[at]]
        outside = ~listed[at, cell]
        if outside.sum() >= _REPEATED_WEEKS and not units[outside].any():
            off[at] = ~listed[at]
        elif _sells_in_spells(units):
            resting = np.zeros(sold.shape[1], bool)
            for start, stop in zip(
                starts[long & (row == at)], stops[long & (row == at)], strict=True
            ):
                resting[start:stop] = True
            seen = np.bincount(cell, minlength=WEEKS_A_YEAR)
            always = (np.bincount(cell, resting[launched[at]], WEEKS_A_YEAR) == seen) & (seen > 0)
            off[at] = always & (np.count_nonzero(always & (seen > 1)) >= _REPEATED_WEEKS)
    return off


def _sells_in_spells(units: Floats) -> bool:
    """A slow mover has long silences too, but between single sales."""
    spells = len(runs_of(units[None] > 0)[0])
    enough = units.sum() >= _SEASON_UNITS * spells
    return bool(spells and enough and np.count_nonzero(units) >= _SEASON_WEEKS * spells)
