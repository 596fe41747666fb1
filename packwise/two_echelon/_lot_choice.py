"""Choosing each stock point's lot."""

from dataclasses import dataclass

import numpy as np

from packwise._arrays import Bools, Floats, Ints
from packwise.two_echelon._lot_costs import LOT_COMPONENTS, LotComponent, lot_costs
from packwise.two_echelon._network import Network, usual_order
from packwise.two_echelon._product import HandlingRates, Lot, Product


@dataclass(frozen=True, eq=False)
class LotChoice:
    """Every lot at every stock point: `costs` (yearly) and `allowed` have shape (lots, points).

    `chosen` is each point's row in those. `stepped_down` marks the points whose cheapest lot
    would have lasted too long.
    """

    lots: tuple[Lot, ...]
    units: Ints
    costs: dict[LotComponent, Floats]
    allowed: Bools
    chosen: Ints
    stepped_down: Bools

    @property
    def lot_size(self) -> Ints:
        """The units in each point's chosen lot."""
        return self.units[self.chosen]

    @property
    def total(self) -> Floats:
        """The yearly cost of all components; shape (lots, points)."""
        return np.sum(list(self.costs.values()), axis=0)

    def of_chosen(self, values: Floats) -> Floats:
        """Pick each point's own lot from figures of shape (lots, points)."""
        return values[self.chosen, np.arange(len(self.chosen))]


def choose_lots(
    product: Product, network: Network, rates: HandlingRates, *, max_cycle_weeks: float = 24
) -> LotChoice:
    """Take the cheapest lot whose usual order lasts at most `max_cycle_weeks`, or else cartons."""
    units = np.array(list(product.lots.values()))
    by_lot = [lot_costs(product, network, rates, lot) for lot in product.lots]
    costs = {name: np.array([each[name] for each in by_lot]) for name in LOT_COMPONENTS}
    # Rounding lets the smaller lot win a tie, whatever the last bits of the sums are.
    total = np.sum(list(costs.values()), axis=0).round(8)
    allowed = usual_order(network, units[:, None]) <= max_cycle_weeks * network.weekly_units
    allowed[0] = True
    possible = np.where(allowed, total, np.inf)
    chosen = possible.argmin(axis=0)
    stepped_down = chosen != total.argmin(axis=0)
    if network.stocked:
        # Among the centre's cheapest lots, one that its locations' lots divide comes first.
        splits = (units[:, None] % units[chosen[:-1]]).any(axis=1)
        chosen[-1] = np.lexsort((splits, possible[:, -1]))[0]
    return LotChoice(tuple(product.lots), units, costs, allowed, chosen, stepped_down)
