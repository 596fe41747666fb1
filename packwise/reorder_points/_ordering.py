"""From levels to what is sent: today's orders, and a new item's first shipments."""

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Floats
from packwise.reorder_points._inputs import Options
from packwise.reorder_points._replay import SLACK


def order_units(
    on_hand: ArrayLike,
    in_transit: ArrayLike,
    reorder_point: ArrayLike,
    order_quantity: ArrayLike,
    options: Options,
) -> Floats:
    """Return the units to order at a review, as the replay would. The arguments broadcast.

    Without backorders, stock below zero is a counting error, and is taken as none.
    """
    stock = np.asarray(on_hand) if options.backorders else np.maximum(on_hand, 0)
    short = np.asarray(reorder_point) + SLACK - stock - np.asarray(in_transit)
    waiting = options.one_open_order & (np.asarray(in_transit) > 0)
    size = np.asarray(order_quantity, dtype=float)
    count = np.floor(short / size) + 1 if options.order_multiples else 1
    return np.where((short >= 0) & ~waiting, count * size, 0)


def cap_first_shipments(wanted: ArrayLike, pack: int, *, most_units: float = np.inf) -> Floats:
    """Round each store's first shipment up to whole packs, and cut their sum to `most_units`.

    All stores are cut in proportion, and packs left over go to those that rounding hurt most.
    """
    packs = np.ceil(np.asarray(wanted, dtype=float) / pack - SLACK)
    available = np.floor(most_units / pack + SLACK)
    if packs.sum() > available:
        fair = packs * available / packs.sum()
        packs = np.floor(fair)
        packs[np.argsort(packs - fair, kind="stable")[: int(available - packs.sum())]] += 1
    return packs * pack
