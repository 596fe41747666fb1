"""One SKU, set up once so that any number of packs can be costed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR, History
from packwise.retail.goods import in_steps
from packwise.ship_packs._chain import Chain, build_chain
from packwise.ship_packs._formula import formula
from packwise.ship_packs._inputs import NotCostableError, Options, Product, Rates, Stores
from packwise.ship_packs._lifespan import Lifespan, find_lifespan
from packwise.ship_packs._limits import Candidates
from packwise.ship_packs._pricing import CostCurve, join_curves, price
from packwise.ship_packs._quantities import Player, Switch, yearly_quantities
from packwise.ship_packs._replay import replay
from packwise.ship_packs._season import Season

_METHODS = {"replay": replay, "formula": formula}
_PACKS_AT_ONCE = 960


@dataclass(frozen=True, eq=False)
class Costing:
    product: Product
    chain: Chain
    life: Lifespan
    rates: Rates
    options: Options
    season: Season | None = None

    @property
    def yearly_units(self) -> float:
        return self.chain.total_units * (DAYS_A_YEAR / self.life.observed_days)

    def curve(self, candidates: Candidates) -> CostCurve:
        """Cost the candidates, a bounded number at a time so that memory stays small."""
        count = len(candidates.packs)
        if count > _PACKS_AT_ONCE:
            batches = np.split(np.arange(count), range(_PACKS_AT_ONCE, count, _PACKS_AT_ONCE))
            return join_curves([self.curve(candidates.take(batch)) for batch in batches])
        totals = self._play(self._in_steps(candidates.packs), self._switch(candidates))
        quantities = yearly_quantities(
            totals, self.chain, candidates.packs, self.product.unit_cost, self.life.observed_days
        )
        curve = price(quantities, self.chain, self.product, candidates, self.rates, self.options)
        if not np.isfinite(curve.total).all():
            raise NotCostableError(
                "Its costs are too large to compute; check its sales and unit cost"
            )
        return curve

    @cached_property
    def _play(self) -> Player:
        return _METHODS[self.options.method](self.product, self.chain)

    @cached_property
    def _in_season(self) -> Bools:
        history = self.chain.history
        return self.season.days_of(history) if self.season else np.zeros(history.days, bool)

    def _switch(self, candidates: Candidates) -> Switch:
        if candidates.second is None:
            return Switch.never(self._in_steps(candidates.packs), *self.chain.history.units.shape)
        by_season, by_store = candidates.model != "case_inner", candidates.model != "seasonal"
        return Switch(
            self._in_steps(candidates.second.packs),
            self._in_season & by_season,
            self._in_steps(self.largest_case) * by_store,
        )

    def _in_steps(self, units: Floats | Ints) -> Floats:
        return in_steps(units.astype(float), self.chain.unit_step)

    @cached_property
    def largest_case(self) -> Floats:
        """The largest case of which each store sells enough a week to be sent whole ones."""
        return np.round(self.chain.weekly_rate / self.options.cases_a_week, 6)

    def with_sales(self, units: Floats, forecast: Floats) -> "Costing":
        """Return the same stores, shelves and listed levels under other sales, in steps."""
        history = History(self.chain.history.start, units)
        return replace(self, chain=replace(self.chain, history=history, forecast=forecast))


def set_up(
    product: Product,
    history: History,
    stores: Stores | None,
    rates: Rates | None,
    options: Options | None,
    forecast: Floats | None,
    sold_earlier: bool,
) -> Costing:
    """Cut the history down to the SKU's life, and fill every gap with its default."""
    options = options or Options()
    life = find_lifespan(history, sold_earlier, options.min_weeks)
    history = history.between(life.first_day, life.stop_day)
    if forecast is not None:
        forecast = forecast[:, life.first_day : life.stop_day]
    chain = build_chain(product, history, forecast, stores or Stores(), options)
    return Costing(product, chain, life, rates or Rates(), options)
