"""Quantities × rates: the yearly cost of each pack, by component."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from packwise._arrays import Bools, Floats, Ints
from packwise.demand import DAYS_A_YEAR
from packwise.ship_packs._chain import Chain
from packwise.ship_packs._inputs import Component, Options, Product, ProvisionBands, Rates
from packwise.ship_packs._limits import Candidates
from packwise.ship_packs._quantities import Quantities


@dataclass(frozen=True, eq=False)
class CostCurve:
    """Yearly costs by pack; every array has shape (packs,). A component that is off is zero.

    Under a model of two packs, `second_packs` holds the season pack or case beside each pack.
    """

    packs: Ints
    feasible: Bools
    boxes: tuple[str | None, ...]
    costs: Mapping[Component, Floats]
    fill_rate: Floats
    second_packs: Ints | None = None

    @cached_property
    def total(self) -> Floats:
        """The yearly cost of each pack."""
        return np.array([*self.costs.values()]).sum(axis=0)

    def index(self, pack: int) -> int:
        """Return the position of `pack` in the arrays."""
        return self.packs.tolist().index(pack)

    def columns(self) -> dict[str, Any]:
        """Return the columns of `to_frame`, without the cost of building a DataFrame."""
        costs = {str(name): cost for name, cost in self.costs.items()}
        others = {"total": self.total, "fill_rate": self.fill_rate, "box": self.boxes}
        second = {} if self.second_packs is None else {"second_pack": self.second_packs}
        return {"pack": self.packs, **second, **costs, **others}

    def to_frame(self) -> pd.DataFrame:
        """Return a row per pack: its cost by component, total, fill rate and box."""
        return pd.DataFrame(self.columns())


def join_curves(curves: Sequence[CostCurve]) -> CostCurve:
    """Put the curves of one model end to end."""
    if len(curves) == 1:
        return curves[0]
    seconds = [curve.second_packs for curve in curves if curve.second_packs is not None]
    return CostCurve(
        packs=np.concatenate([curve.packs for curve in curves]),
        feasible=np.concatenate([curve.feasible for curve in curves]),
        boxes=tuple(box for curve in curves for box in curve.boxes),
        costs={name: np.concatenate([c.costs[name] for c in curves]) for name in curves[0].costs},
        fill_rate=np.concatenate([curve.fill_rate for curve in curves]),
        second_packs=np.concatenate(seconds) if seconds else None,
    )


def price(
    quantities: Quantities,
    chain: Chain,
    product: Product,
    candidates: Candidates,
    rates: Rates,
    options: Options,
) -> CostCurve:
    """Price a year's quantities, without what the stores' flows and the SKU's nature rule out."""

    def by_dc(rate: ArrayLike) -> Floats:
        values = np.asarray(rate, dtype=float)
        return values if values.ndim == 0 else values[chain.route_dc, None]

    through_dc, stocked = (
        chain.route_flow[:, None] != "direct",
        chain.route_flow[:, None] == "stocked",
    )
    picks, processed, pallets = _handling(quantities, product, candidates, options)
    safety_factor = np.maximum(ndtri(by_dc(rates.dc_service_level)), 0)
    safety_stock = stocked * safety_factor * quantities.order_deviation
    cycle_stock = quantities.stocked_demand / DAYS_A_YEAR * product.supplier_review_days / 2
    stock = quantities.store_stock + safety_stock.sum(axis=0) + cycle_stock
    written_down = stock * _provision_rate(quantities.demand, stock, rates.provision)

    costs: dict[Component, Floats] = {
        "picking": (through_dc * picks * by_dc(rates.picking_cost)).sum(axis=0),
        "processing": (through_dc * processed * by_dc(rates.processing_cost)).sum(axis=0),
        "dc_safety_stock": (safety_stock * by_dc(rates.dc_holding_rate)).sum(axis=0)
        * product.unit_cost,
        "transport": pallets.sum(axis=0) * rates.pallet_cost,
        "store_inventory": quantities.store_stock * product.unit_cost * rates.store_holding_rate,
        "extra_handling": quantities.overflow * rates.extra_handling_cost,
        "spoilage": quantities.spoiled * product.unit_cost,
        "markdown": quantities.marked_down_value * product.markdown_rate,
        "provision": written_down * product.unit_cost * (product.shelf_life_days is None),
        "ordering": quantities.orders * rates.order_cost,
        "lost_sales": quantities.lost_margin,
    }
    return CostCurve(
        packs=candidates.packs,
        feasible=candidates.feasible,
        boxes=candidates.boxes,
        costs=costs | {name: np.zeros(len(stock)) for name in costs.keys() - options.components},
        fill_rate=np.maximum(1 - quantities.lost / quantities.demand, 0),
        second_packs=candidates.second.packs if candidates.second else None,
    )


def _handling(
    quantities: Quantities, product: Product, candidates: Candidates, options: Options
) -> tuple[Floats, Floats, Floats]:
    """Return ordinary picks, packs or cases processed, and pallets moved; each (DCs, packs)."""
    second = candidates.second or candidates
    in_firsts = quantities.shipped - quantities.shipped_second
    firsts, seconds = in_firsts / candidates.packs, quantities.shipped_second / second.packs
    picks = firsts + seconds
    pallets = firsts * candidates.pallets_per_pack + seconds * second.pallets_per_pack
    match candidates.model:
        case "half_pallet":
            return picks * options.half_pallet_picking, picks * product.repacked, pallets
        case "case_inner" | "case_inner_seasonal":
            # A case that travels whole is neither opened nor repacked.
            return picks, firsts if product.repacked else in_firsts / second.packs, pallets
        case _:
            opened = quantities.shipped / (product.case_pack or np.inf)
            return picks, picks if product.repacked else opened, pallets


def _provision_rate(demand: float, stock: Floats, bands: ProvisionBands) -> Floats:
    """Turns are demand ÷ stock; multiplying the band instead copes with no stock at all."""
    rate = np.where(demand < bands.low_turns * stock, bands.low_rate, 0.0)
    rate[demand <= bands.slow_turns * stock] = bands.slow_rate
    rate[demand <= bands.dead_turns * stock] = bands.dead_rate
    return rate
