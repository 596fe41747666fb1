"""A subcategory's calendar: its days on sale, and each day's multiplier."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from packwise.demand import DAYS_A_YEAR, History
from packwise.reorder_points import multipliers_from_last_year
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.reorder_points import lines
from packwise.studies.reorder_points.settings import ReorderSettings

# The longest lead time, gap between deliveries and time to the next fit, added up.
_DAYS_AHEAD = 365 + 364 + 364


@dataclass(frozen=True)
class Season:
    """`no_last_year` says that last year's multipliers were asked for, but there are none."""

    on_sale: NDArray[np.bool_]
    multipliers: NDArray[Any]
    no_last_year: bool


class Seasons:
    def __init__(self, run: RunContext[ReorderSettings], window: Window) -> None:
        self._run, self._window = run, window
        self._sales = [lines.sale_period(line) for line in run.settings.sale_periods]
        self._typed = [lines.multiplier(line) for line in run.settings.multipliers]

    def of(self, subcategory: str | None, skus: Sequence[str]) -> Season:
        """`skus` are all of the subcategory's."""
        window, derive = self._window, self._run.settings.multipliers_from_last_year
        on_sale = np.zeros(window.days, bool)
        for period in self._sales:
            on_sale[period.days_in(window, subcategory)] = True
        multipliers = np.full(window.days + _DAYS_AHEAD, np.nan)
        if derive and subcategory:
            multipliers = self._from_last_year(skus)
        no_last_year = derive and bool(np.isnan(multipliers[window.days]))
        for period in self._typed:
            multipliers[period.days_in(window, subcategory)] = period.multiplier
        return Season(on_sale, np.nan_to_num(multipliers, nan=1), no_last_year)

    def _from_last_year(self, skus: Sequence[str]) -> NDArray[Any]:
        longer = Window(self._window.start - timedelta(DAYS_A_YEAR), self._window.end)
        units = np.zeros((1, longer.days))
        for _, figures in self._run.sales_in_turn(skus, longer):
            units += figures.evenly(figures.stores, missing=0).sum(axis=0)
        history = History(longer.start, units)
        # The usual week must be known when the test begins, or its levels would see later sales.
        options = self._run.settings.options(self._run.costs)
        today = DAYS_A_YEAR + options.test_start(history.between(DAYS_A_YEAR, longer.days))
        return multipliers_from_last_year(history, today, _DAYS_AHEAD)[DAYS_A_YEAR:]
