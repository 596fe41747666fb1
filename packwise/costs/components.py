"""The components of each study's costs: what each is called, drawn in and priced by."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from packwise.ship_packs import Component


@dataclass(frozen=True)
class CostComponent:
    """`rates` are the cost parameters that price it, and `rate_label` is what a page calls them."""

    label: str
    colour: str
    rate_label: str = ""
    rates: tuple[str, ...] = ()
    moves_with_unit_cost: bool = False


_BANDS = tuple(
    f"provision_{band}_{part}" for band in ("dead", "slow", "low") for part in ("turns", "rate")
)
_DC_STOCK = ("dc_holding_rate", "dc_service_level")

PACK_COSTS: dict[Component, CostComponent] = {
    "picking": CostComponent("Picking", "#3b6fb6", "Picking rate", ("picking_cost",)),
    "processing": CostComponent("Processing", "#8fb8e6", "Processing rate", ("processing_cost",)),
    "dc_safety_stock": CostComponent(
        "DC safety stock", "#7b5ea7", "DC holding rate", _DC_STOCK, True
    ),
    "transport": CostComponent("Transport", "#5aa9a3", "Transport rate", ("pallet_cost",)),
    "store_inventory": CostComponent(
        "Store stock", "#e3a63b", "Store holding rate", ("store_holding_rate",), True
    ),
    "extra_handling": CostComponent(
        "Extra handling", "#9a7b5b", "Extra handling rate", ("extra_handling_cost",)
    ),
    "spoilage": CostComponent("Spoilage", "#c8483c", moves_with_unit_cost=True),
    "markdown": CostComponent("Markdown", "#ee9a8c", "Markdown rate"),
    "provision": CostComponent("Provision", "#6f9a45", "Provision rates", _BANDS, True),
    "ordering": CostComponent("Ordering", "#98a2ad", "Ordering rate", ("order_cost",)),
    "lost_sales": CostComponent("Lost sales", "#3d4650"),
}
FRESH_COSTS = {
    "store_holding": PACK_COSTS["store_inventory"],
    "dc_holding": replace(PACK_COSTS["dc_safety_stock"], label="DC stock", rates=_DC_STOCK[:1]),
    "store_shrink": replace(PACK_COSTS["spoilage"], label="Store waste"),
    "dc_shrink": replace(PACK_COSTS["spoilage"], label="DC waste", colour="#b0579a"),
    "lost_sales": PACK_COSTS["lost_sales"],
    "ordering": PACK_COSTS["ordering"],
}
LOT_COSTS = {
    "capital": CostComponent("Capital", PACK_COSTS["store_inventory"].colour),
    "storage": CostComponent("Storage", PACK_COSTS["dc_safety_stock"].colour),
    "inbound": CostComponent("Receiving", PACK_COSTS["processing"].colour),
    "outbound": CostComponent("Dispatch from the DC", PACK_COSTS["picking"].colour),
}


def labels(components: Mapping[Any, CostComponent]) -> dict[Any, str]:
    return {name: each.label for name, each in components.items()}


def colours(components: Mapping[Any, CostComponent]) -> dict[Any, str]:
    return {name: each.colour for name, each in components.items()}


COMPONENT_LABELS = labels(PACK_COSTS)


def price_base(costs: Mapping[Any, float], cost_of_sales: float) -> float:
    """Return what a year would cost more if the unit cost doubled: sales, waste and stock."""
    moving = (name for name, each in PACK_COSTS.items() if each.moves_with_unit_cost)
    return cost_of_sales + sum(costs[name] for name in moving)
