"""The yearly cost of ordering in cartons, layers or pallets: Vargas Suavita (2012), chapter 6."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from packwise._arrays import Floats
from packwise.two_echelon._network import Network, usual_order
from packwise.two_echelon._product import HandlingRates, Lot, Product

LotComponent = Literal["capital", "storage", "inbound", "outbound"]
LOT_COMPONENTS: tuple[LotComponent, ...] = get_args(LotComponent)

_FEW_CARTONS = 1 / 5
"""Up to this share of a pallet, five SKUs share a trip to the racks, and a pallet place."""


def lot_costs(
    product: Product, network: Network, rates: HandlingRates, lot: Lot
) -> dict[LotComponent, Floats]:
    """Return each component's yearly cost at each stock point, if all of them used `lot`."""
    units = usual_order(network, np.array(product.lots[lot]))
    # With no pallet size known, every order counts as a few cartons.
    pallet = product.lots.get("pallet", np.inf)
    order = _Order(lot, units / product.carton, units / pallet, rates)
    orders = 52 * network.weekly_units / units
    centre = np.arange(len(units)) == network.locations
    inside = np.append(network.in_centre, False)[: len(units)]
    from_supplier = centre | (network.flow == "direct")
    minute = rates.hourly_labour_cost / 60

    in_dc = centre | inside
    putaway = np.where(in_dc, rates.high_bay_putaway_minutes, rates.store_putaway_minutes)
    received = order.from_container if product.loose_containers else order.from_truck
    inbound = np.where(from_supplier, received(putaway), order.from_centre() * ~inside)
    outbound = np.where(inside, order.to_pick_face() * minute, order.sent()) * ~from_supplier
    dc_place, store_place = (
        (rates.dc_carton_place_cost, rates.store_carton_place_cost)
        if lot == "carton"
        else (rates.dc_pallet_place_cost, rates.store_pallet_place_cost)
    )
    place = np.where(centre, dc_place, np.where(inside, rates.pick_face_place_cost, store_place))
    held = orders > 0
    return {
        "capital": held * units / 2 * product.unit_cost * rates.capital_rate,
        "storage": held * order.places() * place,
        "inbound": orders * inbound * minute,
        "outbound": orders * outbound,
    }


@dataclass(frozen=True)
class _Order:
    """The usual order at each stock point. `load` is its size in pallets, fractions included."""

    lot: Lot
    cartons: Floats
    load: Floats
    rates: HandlingRates

    @property
    def pallets(self) -> Floats:
        return np.ceil(self.load)

    def places(self) -> Floats:
        """Pallet places that half the order takes up: equations 6.9 to 6.11."""
        whole = np.ceil(self.load / 2)
        if self.lot == "carton":
            return np.where(self.load <= _FEW_CARTONS, _FEW_CARTONS, whole)
        return np.where(self.load <= 1 / 2, 1 / 2, whole)

    def from_container(self, putaway_minutes: Floats) -> Floats:
        """Minutes to receive it as loose cartons: equations 6.3 to 6.5."""
        unloading = self.cartons * self.rates.loose_carton_minutes
        if self.lot == "carton":
            return unloading + self._cartons_put_away(checking=1)
        return unloading + self.pallets * (self.rates.palletising_minutes + putaway_minutes)

    def from_truck(self, putaway_minutes: Floats | float, checking: float = 1) -> Floats:
        """Minutes to receive it on pallets: equations 6.6 to 6.8."""
        if self.lot != "carton":
            return self.pallets * (self.rates.unloading_minutes + putaway_minutes)
        share = 1 / self.rates.mixed_pallet_skus
        unloaded = np.where(self.load <= share, share, self.pallets)
        return unloaded * self.rates.unloading_minutes + self._cartons_put_away(checking)

    def from_centre(self) -> Floats:
        """Minutes to receive it already checked and labelled: equations 6.13 to 6.15."""
        return self.from_truck(self.rates.store_putaway_minutes, self.rates.store_checking_share)

    def sent(self) -> Floats:
        """The centre's cost of sending it: equations 6.17 to 6.19."""
        picked = self.cartons * (self.rates.picking_cost + self.rates.carton_stacking_cost)
        whole = self.pallets * self.rates.pallet_dispatch_cost
        return {"carton": picked, "layer": np.minimum(picked, whole), "pallet": whole}[self.lot]

    def to_pick_face(self) -> Floats:
        """Minutes to bring it from the centre's racks to its own pickers: 6.20 to 6.22."""
        if self.lot == "carton":
            return self._cartons_put_away(checking=0)
        return self.pallets * self.rates.high_bay_putaway_minutes

    def _cartons_put_away(self, checking: float) -> Floats:
        """Cartons go on a shared pallet, on their own at floor level, or wrapped into the racks."""
        low = checking * self.rates.sorting_minutes + self.rates.floor_putaway_minutes
        high = checking * self.rates.palletising_minutes + self.rates.rack_putaway_minutes
        own_pallets = np.where(self.load <= 1 / 2, low, high * self.pallets)
        return np.where(self.load <= _FEW_CARTONS, low * _FEW_CARTONS, own_pallets)
