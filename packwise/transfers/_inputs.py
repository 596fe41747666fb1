"""What a proposal starts from: the stock, the lanes, and the way to choose.

Everything is as of this morning, before the stores open. Goods due in n days are on sale from the
morning of day n, and today is day 0.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from packwise._arrays import Bools, Floats, Ints

Detection = Literal["base", "cover", "sla1", "sla2"]
Ranking = Literal[
    "largest",
    "largest_cost",
    "largest_inverse",
    "largest_inverse_cost",
    "smallest",
    "smallest_cost",
    "smallest_inverse",
    "smallest_inverse_cost",
    "stockout",
    "stockout_cost",
    "stockout_inverse",
    "stockout_inverse_cost",
]
DETECTIONS: tuple[Detection, ...] = get_args(Detection)
RANKINGS: tuple[Ranking, ...] = get_args(Ranking)

_EARTH_RADIUS_KM = 6371.0


def amounts(name: str, values: ArrayLike, shape: tuple[int, ...], dtype: type = float) -> Any:
    """Return `values` in the given shape, once they are known to be finite and not negative."""
    given = np.asarray(values)
    if given.size and not 0 <= given.min() <= given.max() < np.inf:
        raise ValueError(f"{name} must be finite and not negative")
    if dtype is int and given.dtype.kind == "f" and (given % 1).any():
        raise ValueError(f"{name} must be whole numbers")
    try:
        return np.array(np.broadcast_to(given, shape), dtype, order="C")
    except ValueError:
        raise ValueError(f"{name} has shape {given.shape}, which does not fit {shape}") from None


@dataclass(frozen=True, eq=False, kw_only=True)
class Stock:
    """Each SKU in each store. `on_hand` has shape (skus, stores), and the rest broadcast to it.

    `margin` is what one sale earns. The next replenishment comes in `replenish_days` and brings
    what is `on_order`; `in_transit` comes in `transit_days`, or with it if that is sooner. A unit
    sent today is made good in `replace_days`, and never before the next replenishment. Only
    `carried` cells take part.
    """

    on_hand: Any
    margin: Any
    replenish_days: Any
    replace_days: Any = 0
    min_display: Any = 1
    in_transit: Any = 0
    transit_days: Any = 1
    on_order: Any = 0
    carried: Any = True

    def __post_init__(self) -> None:
        shape = np.shape(self.on_hand)
        if len(shape) != 2:
            raise ValueError("on_hand must have a row per SKU and a column per store")
        for name, values in vars(self).items():
            dtype = int if name.endswith("_days") else bool if name == "carried" else float
            object.__setattr__(self, name, amounts(name, values, shape, dtype))
        np.maximum(self.replace_days, self.replenish_days, out=self.replace_days)
        np.minimum(self.transit_days, self.replenish_days, out=self.transit_days)


@dataclass(frozen=True, eq=False)
class Network:
    """The `cost` of one trip and its `lead_days`, shape (senders, receivers).

    An infinite cost forbids the lane, and so does the diagonal. On any lane, a trip costs
    `handling_cost_per_unit` more for each unit that it carries.
    """

    cost: Any
    _: KW_ONLY
    lead_days: Any = 1
    handling_cost_per_unit: float = 0.0

    def __post_init__(self) -> None:
        cost = np.array(self.cost, dtype=float, order="C")
        if cost.ndim != 2 or cost.shape[0] != cost.shape[1]:
            raise ValueError("cost must have a row and a column per store")
        np.fill_diagonal(cost, np.inf)
        if not (cost >= 0).all():
            raise ValueError("cost must be a number and not negative; infinity forbids a lane")
        object.__setattr__(self, "cost", cost)
        object.__setattr__(self, "lead_days", amounts("lead_days", self.lead_days, cost.shape, int))
        handling = amounts("handling_cost_per_unit", self.handling_cost_per_unit, ())
        object.__setattr__(self, "handling_cost_per_unit", float(handling))

    @cached_property
    def allowed(self) -> Bools:
        """Flags the lanes that may be used; shape (senders, receivers)."""
        return np.isfinite(self.cost)

    @cached_property
    def leads(self) -> Ints:
        """The different lead times of the allowed lanes, slowest first."""
        return np.unique(self.lead_days[self.allowed])[::-1].copy()


def trip_costs(network: Network, lanes: Ints, units: Ints | Floats) -> Floats:
    """Return what each trip costs with its load. A lane is sender × stores + receiver."""
    return network.cost.take(lanes) + network.handling_cost_per_unit * units


def speeds(network: Network, senders: Ints, receivers: Ints) -> Ints:
    """Return each allowed lane's place in the network's `leads`."""
    return np.searchsorted(-network.leads, -network.lead_days[senders, receivers])


def distances_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Return great-circle distances, shape (stores, stores), from degrees. NaN gives NaN."""
    north, east = np.radians(latitude), np.radians(longitude)
    across = np.outer(np.cos(north), np.cos(north)) * np.sin((east[:, None] - east) / 2) ** 2
    haversine = np.sin((north[:, None] - north) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


@dataclass(frozen=True, kw_only=True)
class Policy:
    """How to choose transfers: by the optimiser, or by a detection and a ranking rule.

    `ranking`, `alpha` and the service levels are for the rules. `min_chance` is for the optimiser,
    which moves no unit that is less likely than that to sell. The other minimums filter both.
    """

    detection: Detection | Literal["optimizer"] = "optimizer"
    ranking: Ranking = "largest_cost"
    alpha: float = 0.5
    lower_service_level: float = 0.6
    upper_service_level: float = 0.99
    min_chance: float = 0.05
    min_line_units: int = 1
    min_trip_units: int = 1
    min_trip_profit: float | None = None

    def __post_init__(self) -> None:
        if self.detection not in ("optimizer", *DETECTIONS):
            raise ValueError(f"detection must be optimizer or one of {', '.join(DETECTIONS)}")
        if self.ranking not in RANKINGS:
            raise ValueError(f"ranking must be one of {', '.join(RANKINGS)}")
        if not 0 <= self.alpha <= 1:
            raise ValueError("alpha must be from 0 to 1")
        if not 0 < self.lower_service_level <= self.upper_service_level < 1:
            raise ValueError("service levels must lie between 0 and 1, the lower one first")
        if not 0 < self.min_chance <= 1:
            raise ValueError("min_chance must be above 0 and at most 1")
        if not (self.min_trip_profit or 0) >= 0:
            raise ValueError("min_trip_profit must not be negative")


class Lines(NamedTuple):
    """Whole units of one SKU from one store to another; each array has shape (lines,)."""

    sku: Ints
    sender: Ints
    receiver: Ints
    units: Ints

    def where(self, chosen: Bools | Ints) -> "Lines":
        return Lines(*(column[chosen] for column in self))


NO_LINES = Lines(*np.zeros((4, 0), np.int64))
