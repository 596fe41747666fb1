"""One SKU's lots, and the rates that price handling and storing them."""

from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Literal

import numpy as np

Lot = Literal["carton", "layer", "pallet"]


@dataclass(frozen=True, kw_only=True)
class Product:
    """One SKU, with its lots in units. `loose_containers` is how its supplier ships it."""

    unit_cost: float
    carton: int
    layer: int | None = None
    pallet: int | None = None
    loose_containers: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.unit_cost < np.inf:
            raise ValueError("unit_cost must be above zero")
        if any(size is not None and size < 1 for size in (self.carton, self.layer, self.pallet)):
            raise ValueError("carton, layer and pallet must be at least one unit")

    @property
    def lots(self) -> dict[Lot, int]:
        """The lots that can be costed, smallest first. A layer is costed as part of a pallet."""
        if self.pallet is None or self.pallet < self.carton:
            return {"carton": self.carton}
        if self.layer is None or not self.carton <= self.layer <= self.pallet:
            return {"carton": self.carton, "pallet": self.pallet}
        return {"carton": self.carton, "layer": self.layer, "pallet": self.pallet}

    @property
    def misfits(self) -> list[str]:
        """Say which lots are no whole number of the next smaller one."""
        named = {"carton": self.carton, "layer": self.layer, "pallet": self.pallet}
        known = [(name, size) for name, size in named.items() if size]
        return [
            f"A {large} of {units:,} is no multiple of a {small} of {inner:,}."
            for (small, inner), (large, units) in pairwise(known)
            if units % inner
        ]


@dataclass(frozen=True, kw_only=True)
class HandlingRates:
    """Minutes are per pallet unless named otherwise, and places are costed per year.

    The source withholds its figures, so these defaults are placeholders.
    """

    capital_rate: float = 0.10
    hourly_labour_cost: float = 24.0
    loose_carton_minutes: float = 0.25
    palletising_minutes: float = 8.0
    unloading_minutes: float = 2.0
    sorting_minutes: float = 6.0
    floor_putaway_minutes: float = 3.0
    rack_putaway_minutes: float = 5.0
    high_bay_putaway_minutes: float = 4.0
    store_putaway_minutes: float = 5.0
    store_checking_share: float = 0.5
    mixed_pallet_skus: float = 8.0
    picking_cost: float = 0.20
    carton_stacking_cost: float = 0.05
    pallet_dispatch_cost: float = 3.0
    dc_pallet_place_cost: float = 90.0
    dc_carton_place_cost: float = 70.0
    pick_face_place_cost: float = 150.0
    store_pallet_place_cost: float = 300.0
    store_carton_place_cost: float = 300.0

    def __post_init__(self) -> None:
        for each in fields(self):
            least = 1 if each.name == "mixed_pallet_skus" else 0
            if not least <= getattr(self, each.name) < np.inf:
                raise ValueError(f"{each.name} must be finite and at least {least}")
