"""What the ship-pack model is told about a SKU, its stores and the chain's rates."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from packwise.demand import parse_weekdays
from packwise.retail.supply import Supply

Component = Literal[
    "picking",
    "processing",
    "dc_safety_stock",
    "transport",
    "store_inventory",
    "extra_handling",
    "spoilage",
    "markdown",
    "provision",
    "ordering",
    "lost_sales",
]
COMPONENTS: tuple[Component, ...] = get_args(Component)
DEFAULT_COMPONENTS: frozenset[Component] = frozenset(COMPONENTS) - {"lost_sales"}

Model = Literal["single", "seasonal", "case_inner", "case_inner_seasonal", "half_pallet"]
MODELS: tuple[Model, ...] = get_args(Model)


class NotCostableError(ValueError):
    """The SKU's data allows no honest cost. The message says why, in a buyer's words."""


@dataclass(frozen=True, kw_only=True)
class Product:
    """One SKU. `pack` is today's ship pack in units; None means unknown.

    Goods move in whole steps of `unit_step`, and defaults that are given in units count those.
    """

    pack: int
    unit_cost: float
    flow: Literal["stocked", "cross_dock", "direct"] = "stocked"
    repacked: bool = False
    case_pack: int | None = None
    standard_box: bool = False
    max_pack: int | None = None
    allowed_packs: tuple[int, ...] = ()
    unit_weight_kg: float | None = None
    unit_volume_litres: float | None = None
    supplier_lead_days: int = 7
    supplier_review_days: int = 0
    shelf_life_days: int | None = None
    removal_days: int = 0
    markdown_days: int = 0
    markdown_rate: float = 0.3
    layer_units: int | None = None
    pallet_units: int | None = None
    season_start_week: int | None = None
    season_end_week: int | None = None
    unit_step: float = 1

    def __post_init__(self) -> None:
        if self.pack < 1:
            raise NotCostableError("Today's pack is less than one unit")
        if not 0 < self.unit_cost < np.inf:
            raise NotCostableError("The unit cost is not above zero")
        if self.selling_days < 1:
            raise NotCostableError(
                f"No selling life: it keeps {self.shelf_life_days} days and leaves the shelf "
                f"{self.removal_days} days before expiry"
            )

    @property
    def selling_days(self) -> float:
        """Days that a unit may be sold, the day it arrives included; infinite if it keeps."""
        if self.shelf_life_days is None:
            return np.inf
        return self.shelf_life_days - self.removal_days

    @property
    def full_price_days(self) -> float:
        """The first part of the selling life, before any markdown."""
        if self.shelf_life_days is None:
            return np.inf
        return min(self.selling_days, max(0, self.shelf_life_days - self.markdown_days))


@dataclass(frozen=True, kw_only=True, eq=False)
class Stores:
    """The stores that sell a SKU. Give one value for all, or one per store; NaN means unknown.

    `dc` numbers each store's DC from 0. `delivery_days` has shape (7,) or (stores, 7). A
    study's `supply` takes the place of those days, of `lead_days` and of the product's flow.
    """

    dc: ArrayLike = 0
    delivery_days: ArrayLike = field(default_factory=lambda: parse_weekdays("Mon Wed Fri"))
    lead_days: ArrayLike = 1
    price: ArrayLike = np.nan
    min_display: ArrayLike = 1
    shelf_capacity: ArrayLike = np.nan
    reorder_point: ArrayLike = np.nan
    order_up_to: ArrayLike = np.nan
    supply: Supply | None = None


@dataclass(frozen=True, kw_only=True)
class ProvisionBands:
    """The share of stock value written down, by turns a year (yearly demand ÷ mean stock)."""

    dead_turns: float = 0.1
    dead_rate: float = 0.9
    slow_turns: float = 0.5
    slow_rate: float = 0.6
    low_turns: float = 1.0
    low_rate: float = 0.25


@dataclass(frozen=True, kw_only=True, eq=False)
class Rates:
    """Cost rates; holding rates are per year. The first four take one value, or one per DC."""

    picking_cost: ArrayLike = 0.20
    processing_cost: ArrayLike = 0.08
    dc_holding_rate: ArrayLike = 0.15
    dc_service_level: ArrayLike = 0.98
    store_holding_rate: float = 0.20
    extra_handling_cost: float = 0.02
    pallet_cost: float = 12.0
    order_cost: float = 0.0
    provision: ProvisionBands = ProvisionBands()


@dataclass(frozen=True, kw_only=True)
class Box:
    """A standard transport box. None means no limit of that kind."""

    name: str
    boxes_per_pallet: int
    volume_litres: float | None = None
    max_weight_kg: float | None = None


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to cost the packs and choose among them. docs/ship-packs.md explains each option.

    Only `compare_models` reads the last four; docs/pack-models.md explains those.
    """

    method: Literal["replay", "formula"] = "replay"
    components: frozenset[Component] = DEFAULT_COMPONENTS
    tolerance: float = 0.01
    min_saving: float = 0.0
    safety_days: float = 2.0
    shelf_days: float = 14.0
    min_shelf_units: float = 24.0
    max_weight_kg: float = 20.0
    max_volume_litres: float = 100.0
    largest_pack: int = 200
    min_weeks: int = 4
    models: Collection[Model] = MODELS
    min_season_weeks: int = 5
    cases_a_week: float = 2.0
    half_pallet_picking: float = 5.0

    def __post_init__(self) -> None:
        if self.method not in ("replay", "formula"):
            raise ValueError(f"method must be 'replay' or 'formula', not {self.method!r}")
        if unknown := set(self.components) - set(COMPONENTS):
            raise ValueError(f"Unknown cost components: {', '.join(sorted(unknown))}")
        if others := set(self.models) - set(MODELS):
            raise ValueError(f"Unknown models: {', '.join(sorted(others))}")
