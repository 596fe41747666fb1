"""Demand: its weekly figures from a sales history, and daily draws for the simulation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import History
from packwise.two_echelon._network import Network
from packwise.two_echelon._reorder_points import gamma_parameters

Sampler = Callable[[np.random.Generator, int, int], Floats]
"""From a generator, replications and days to units of shape (replications, days, locations)."""

_SELLING_WEEKS_TO_JUDGE = 4
_TOO_RARE_FOR_CHANCE = 0.001


@dataclass(frozen=True, eq=False)
class WeeklyDemand:
    """The whole weeks of a history: `units` has shape (locations, weeks, 7).

    Each location's figures count from its `first_week`.
    """

    units: Floats
    first_week: Ints

    @classmethod
    def of(cls, history: History) -> "WeeklyDemand":
        """A location that started late, after too long a silence for chance, counts from then."""
        monday = -history.start.weekday() % 7
        weeks = (history.days - monday) // 7
        if weeks < 2:
            raise ValueError("A weekly deviation needs at least two whole weeks")
        units = history.units[:, monday : monday + 7 * weeks].reshape(-1, weeks, 7)
        return cls(units, _opening_silence(units.sum(axis=2) > 0))

    @property
    def weeks(self) -> int:
        """The number of whole weeks."""
        return self.units.shape[1]

    @property
    def mean(self) -> Floats:
        """Each location's units a week."""
        return self.units.sum(axis=2).mean(axis=1, where=self._counted)

    @property
    def deviation(self) -> Floats:
        """The standard deviation of each location's weeks."""
        return self.units.sum(axis=2).std(axis=1, ddof=1, where=self._counted)

    @property
    def stopped(self) -> bool:
        """Whether sales everywhere ended in too long a silence for chance."""
        return bool(_opening_silence(self.units.sum(axis=(0, 2))[None, ::-1] > 0)[0])

    @property
    def _counted(self) -> Bools:
        return np.arange(self.weeks) >= self.first_week[:, None]

    def sampler(self, working_days: int = 7) -> Sampler:
        """Resample whole weeks, the same for all locations: weekdays and shared peaks are kept.

        A late starter repeats its own weeks. A closed weekend's sales are spread over the week.
        """
        first = self.first_week[:, None]
        own_week = first + (np.arange(self.weeks) - first) % (self.weeks - first)
        units = np.take_along_axis(self.units, own_week[:, :, None], axis=1)
        weekend = units[:, :, working_days:].sum(axis=2, keepdims=True)
        pool = (units[:, :, :working_days] + weekend / working_days).transpose(1, 2, 0)
        pool = np.ascontiguousarray(pool, np.float32)

        def draw(random: np.random.Generator, replications: int, days: int) -> Floats:
            weeks = random.integers(len(pool), size=(replications, -(-days // working_days)))
            return pool[weeks].reshape(replications, -1, pool.shape[2])[:, :days]

        return draw


def _opening_silence(selling: Bools) -> Ints:
    """Return each row's weeks before its first sale, or 0 if chance would explain them."""
    silence, sold = selling.argmax(axis=1), selling.sum(axis=1)
    # One more week than was seen, so that a short unbroken run does not pass for certainty.
    chance = (1 - sold / (selling.shape[1] - silence + 1)) ** silence
    return np.where((sold >= _SELLING_WEEKS_TO_JUDGE) & (chance < _TOO_RARE_FOR_CHANCE), silence, 0)


def gamma_sampler(network: Network) -> Sampler:
    """Draw independent days that add up to each location's weekly mean and deviation."""
    mean = network.weekly_mean / network.working_days
    variance = network.weekly_deviation**2 / network.working_days
    varies, shape, scale = gamma_parameters(mean, variance)

    def draw(random: np.random.Generator, replications: int, days: int) -> Floats:
        size = (replications, days, len(mean))
        units = random.standard_gamma(shape.astype(np.float32), size, np.float32)
        units *= scale.astype(np.float32)
        units[:, :, ~varies] = mean[~varies]
        return units

    return draw
