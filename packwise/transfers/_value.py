"""What a moved unit is worth. A cell is a SKU in a store, numbered sku × stores + store."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from packwise._arrays import Floats, Ints
from packwise.transfers._inputs import Lines, Network, speeds
from packwise.transfers._outlook import Outlook

_POISSON_EXCESS = 1e-7
"""A negative binomial with so little variance beyond its mean stands in for the Poisson."""

_MOST_SAMPLES = 500
"""A longer line is valued at this many evenly spaced units."""

_LINES_AT_ONCE = 10_000


class LineValues(NamedTuple):
    """Sales expected to be won at the receiver and missed at the sender, and the margin gained."""

    sales_won: Floats
    sales_missed: Floats
    gain: Floats


def sale_chance(outlook: Outlook, cells: Ints, nth: Floats, speed: Ints | int) -> Floats:
    """Return the chance that the `nth` extra unit sells between its arrival and the replenishment.

    Demand must reach it counting from today, past the store's own stock, and also counting from
    its arrival alone. The less likely of the two is taken, which is exact for an empty shelf.
    """
    before = outlook.until_lead.take(speed * outlook.on_hand.size + cells)
    on_hand, coming = outlook.on_hand.take(cells), outlook.in_transit.take(cells)

    def by(demand: Floats, stock: Floats) -> Floats:
        from_today = _at_least(outlook, cells, stock + nth, demand)
        return np.minimum(from_today, _at_least(outlook, cells, nth, demand - before))

    return np.maximum(
        by(outlook.until_replenished.take(cells), on_hand + coming),
        by(outlook.until_transit.take(cells) * (coming > 0), on_hand),
    )


def miss_chance(outlook: Outlook, cells: Ints, nth: Floats) -> Floats:
    """Return the chance that the sender misses the `nth` unit it sends before that is replaced.

    Stock is lowest just before an arrival, and the riskiest of those moments is taken.
    """
    place = outlook.on_hand.take(cells) - nth + 1
    chance = np.zeros(len(cells))
    for demand, arriving in (
        (outlook.until_transit, outlook.in_transit.take(cells)),
        (outlook.until_replenished, outlook.on_order.take(cells)),
    ):
        before_it = _at_least(outlook, cells, place, demand.take(cells) * (arriving > 0))
        chance, place = np.maximum(chance, before_it), place + arriving
    return np.maximum(chance, _at_least(outlook, cells, place, outlook.until_replaced.take(cells)))


def value_lines(outlook: Outlook, network: Network, lines: Lines) -> LineValues:
    """Value lines together, so that two to one store do not both count the same sale.

    Slower lanes are counted first, since their units have only the later days' demand to meet.
    """
    speed = speeds(network, lines.sender, lines.receiver)
    order = np.lexsort((lines.receiver, lines.sender, speed))
    first_cell = lines.sku * len(network.cost)
    receiving, sending = first_cell + lines.receiver, first_cell + lines.sender
    received, sent = (_units_before(cells, lines.units, order) for cells in (receiving, sending))
    won, missed = np.zeros((2, len(order)))
    for start in range(0, len(order), _LINES_AT_ONCE):
        batch = slice(start, start + _LINES_AT_ONCE)
        samples = np.minimum(lines.units[batch], _MOST_SAMPLES)
        line, sample = expand(samples)
        weight = (lines.units[batch] / samples)[line]
        nth, at = (sample + 0.5) * weight + 0.5, start + line
        sells = sale_chance(outlook, receiving[at], received[at] + nth, speed[at])
        won[batch] = np.bincount(line, weight * sells)
        missed[batch] = np.bincount(
            line, weight * miss_chance(outlook, sending[at], sent[at] + nth)
        )
    gain = won * outlook.margin.take(receiving) - missed * outlook.margin.take(sending)
    return LineValues(won, missed, gain)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of groups with these sizes: each item's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def _units_before(cells: Ints, units: Ints, order: Ints) -> Ints:
    """Return, for each line, the units of the lines that share its cell and come before it."""
    order = order[np.argsort(cells[order], kind="stable")]
    running, grouped = np.cumsum(units[order]) - units[order], cells[order]
    before = np.empty_like(running)
    before[order] = running - running[np.searchsorted(grouped, grouped)]
    return before


def _at_least(outlook: Outlook, cells: Ints, units: Floats, mean: Floats) -> Floats:
    """Return the chance that demand with this mean reaches `units`, which is 1 or more."""
    chance, some = np.zeros(len(cells)), mean > 0
    if some.any():
        cells, mean = cells[some], mean[some]
        excess = outlook.dispersion.take(cells) - 1 + outlook.error.take(cells) ** 2 * mean
        excess = np.maximum(excess, _POISSON_EXCESS)
        chance[some] = betainc(units[some], mean / excess, excess / (1 + excess))
    return chance
