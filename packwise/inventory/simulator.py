"""One item's days, played in the plainest way. Every kernel is tested against this.

It takes numbers of any kind, so a test can play in exact fractions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Day:
    """What happened on one day. `closing` is the stock counted, less what shoppers are owed.

    `sold_by_age` counts a unit as 0 days old on the day it arrives.
    """

    delivered: Any = 0
    on_shelf: Any = 0
    sold_by_age: dict[int, Any] = field(default_factory=dict)
    unmet: Any = 0
    expired: Any = 0
    closing: Any = 0
    ordered: Any = 0


Rule = Callable[[int, Any, Mapping[int, Any]], Any]
"""From the evening, the stock counted and the units due by day, to the units to order."""


def simulate(
    demand: Sequence[Any],
    arrivals: Mapping[int, int],
    rule: Rule,
    opening: Any,
    *,
    selling_days: float = math.inf,
    backorders: bool = False,
) -> list[Day]:
    """Play the days from 0 on. The `opening` stock is fresh on the first morning.

    `arrivals` gives the morning of the delivery for each evening on which the store can order,
    which may include the evening before the first day, -1. A unit can be sold on `selling_days`
    days, and the oldest sells first.
    """
    shelf, owed, days = {0: opening}, 0, []
    due = {arrivals[-1]: rule(-1, opening, {})} if -1 in arrivals else {}
    for today, wanted in enumerate(demand):
        day = Day(delivered=due.pop(today, 0))
        shelf[today] = shelf.get(today, 0) + day.delivered
        day.on_shelf = sum(shelf.values())

        asked = owed + wanted
        for came in sorted(shelf):
            day.sold_by_age[today - came] = sold = min(shelf[came], asked)
            shelf[came], asked = shelf[came] - sold, asked - sold
        day.unmet, owed = min(asked, wanted), asked if backorders else 0

        day.expired = sum(shelf.pop(came) for came in [*shelf] if today - came + 1 >= selling_days)
        day.closing = sum(shelf.values()) - owed

        if today in arrivals:
            day.ordered = due[arrivals[today]] = rule(today, day.closing, due)
        days.append(day)
    return days


def up_to(position: Any, reorder_point: Any, order_up_to: Any, pack: Any) -> Any:
    """The (s, S) rule: at or below the reorder point, the fewest packs that reach the level."""
    if position > reorder_point:
        return 0
    return max(math.ceil((order_up_to - position) / pack), 1) * pack


def in_lots(position: Any, reorder_point: Any, quantity: Any, multiples: bool = True) -> Any:
    """The (s, nQ) rule: at or below the reorder point, the fewest quantities that clear it."""
    if position > reorder_point:
        return 0
    return (math.floor((reorder_point - position) / quantity) * multiples + 1) * quantity
