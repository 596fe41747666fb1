"""Some items under the pooled model: their demand so far, and their forecast from any evening."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.forecast import tracking
from packwise.forecast.cells import week_of_year
from packwise.forecast.items import Items, Periods
from packwise.forecast.model import Model

STOPPED_AFTER_DAYS = 21
# The variance of a level's logarithm grows by this much a day.
_DRIFT = 0.0005
_WHEN_NOTHING_IS_KNOWN = 0.01


class Forecast(NamedTuple):
    """Demand by item and period. `noise` is a variance that is each period's own.

    `level_error` is a variance relative to the mean squared, which all of an item's periods share.
    """

    mean: Floats
    noise: Floats
    level_error: Floats
    promoted: Bools

    @property
    def variance(self) -> Floats:
        return self.noise + self.level_error * self.mean**2

    def added_up(self, starts: Ints) -> "Forecast":
        """Join the periods from each of `starts` to the next."""
        mean, noise, error = (np.add.reduceat(each, starts, axis=1) for each in self[:3])
        promoted = np.logical_or.reduceat(self.promoted, starts, axis=1)
        return Forecast(mean, noise, error / np.diff(starts, append=self.mean.shape[1]), promoted)


@dataclass(frozen=True, eq=False)
class Outlook:
    """`known` is as `tracking.track` gives it, for the evenings before the periods `origins`.

    `demand` is what each period's sales were taken for, and `status` says why. `counted` is the
    share of a period in which the item was on sale and the feed had its sales, and `resting`
    flags those out of season.
    """

    items: Items
    model: Model
    origins: Ints
    known: Floats
    demand: Floats
    status: Ints
    counted: Floats
    promoted: Bools
    resting: Bools

    def stopped(self, at: int = -1) -> Bools:
        """Flag the items that had been silent for weeks on an evening, and too long for chance."""
        stopped = self.known[tracking.SILENT_DAYS, :, at] >= STOPPED_AFTER_DAYS
        fitted_until = self.model.first_day + self.model.missing.shape[1]
        if abs(self.items.periods.edges[self.origins[at]] - fitted_until) < 7:
            stopped |= self.model.silent[self.items.store] >= STOPPED_AFTER_DAYS
        return stopped

    def forecast(self, periods: Periods, at: int = -1) -> Forecast:
        """Return the forecast of any later periods, as made on the evening of `origins[at]`."""
        items, known = self.items, self.known[:, :, at, None]
        lift, promoted = self.model.lift(items, periods)
        guessed = (known[tracking.DAYS_SEEN] == 0) & (self.prior == 0)[:, None]
        level = known[tracking.LEVEL] * ~(self.stopped(at)[:, None] | guessed)
        mean = level * self.model.shape(items, periods) * lift * items.open_share(periods)
        noise = np.where(promoted, known[tracking.PROMOTED_NOISE], known[tracking.NOISE])
        ahead = np.maximum(periods.edges[:-1] - items.periods.edges[self.origins[at]], 0)
        error = known[tracking.LEVEL_ERROR] + (_DRIFT * ahead).astype(np.float32)
        return Forecast(mean, mean + noise / periods.lengths * mean**2, error, promoted)

    @property
    def prior(self) -> Floats:
        return _prior(self.items, self.model)


def follow(items: Items, model: Model, origins: Ints | None = None) -> Outlook:
    """Clean the items' sales, and find their levels before each of `origins`, or at the end."""
    periods = items.periods
    origins = np.array([len(periods)]) if origins is None else origins
    lift, promoted = model.lift(items, periods)
    counted = items.open_share(periods) * model.known(items, periods)
    counted *= 1 if items.known is None else items.known
    resting = (model.season[model.rows(items)] == 0)[:, week_of_year(periods.edges[:-1])][items.sku]
    prior = _prior(items, model)
    found = tracking.track(
        items.sales,
        model.shape(items, periods) * lift * counted,
        np.ones_like(items.sales) if items.in_stock is None else items.in_stock,
        promoted,
        resting,
        periods.lengths,
        np.where(prior > 0, prior, _WHEN_NOTHING_IS_KNOWN).astype(float),
        np.full(len(items), items.own_from),
        origins,
    )
    return Outlook(items, model, origins, *found, counted, promoted, resting)


def _prior(items: Items, model: Model) -> Floats:
    return model.rate[model.rows(items)][items.sku] * model.size[items.store]
