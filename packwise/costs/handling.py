"""The handling minutes and storage rates that price a carton, a layer and a pallet."""

from typing import Any

from packwise.base.settings import Settings, setting
from packwise.two_echelon import HandlingRates

_RATES = HandlingRates()
_FOLD = "Handling and storage, for lot sizes"


def _rate(
    default: float, label: str, unit: str, help: str, least: int = 0, most: int = 10**6
) -> Any:
    return setting(default, label, help, unit=unit, fold=_FOLD, ge=least, le=most)


def _minutes(default: float, label: str, help: str, each: str = "pallet") -> Any:
    return _rate(default, label, f"minutes a {each}", help, most=600)


def _place(default: float, label: str, where: str) -> Any:
    return _rate(default, label, "¤ a year", f"One pallet place {where}.")


class HandlingParameters(Settings):
    capital_rate: float = _rate(
        _RATES.capital_rate,
        "Cost of capital",
        "% a year",
        "On the stock's cost. Unlike a holding rate, it leaves out space.",
        most=5,
    )
    hourly_labour_cost: float = _rate(
        _RATES.hourly_labour_cost, "Labour", "¤ an hour", "Prices all of the minutes here."
    )
    loose_carton_minutes: float = _minutes(
        _RATES.loose_carton_minutes,
        "Emptying a container",
        "Taking one loose carton out of a supplier's container.",
        each="carton",
    )
    palletising_minutes: float = _minutes(
        _RATES.palletising_minutes, "Palletising", "Stacking, checking and wrapping cartons."
    )
    unloading_minutes: float = _minutes(
        _RATES.unloading_minutes, "Unloading", "Taking a pallet off a truck."
    )
    sorting_minutes: float = _minutes(
        _RATES.sorting_minutes, "Sorting", "Checking and labelling up to half a pallet of cartons."
    )
    floor_putaway_minutes: float = _minutes(
        _RATES.floor_putaway_minutes,
        "Put-away at floor level",
        "Taking up to half a pallet of cartons to their picking places.",
    )
    rack_putaway_minutes: float = _minutes(
        _RATES.rack_putaway_minutes,
        "Put-away in the racks",
        "Lifting more than half a pallet of cartons to a high level.",
    )
    high_bay_putaway_minutes: float = _minutes(
        _RATES.high_bay_putaway_minutes,
        "Put-away in the high bay",
        "Storing or fetching a pallet, or layers, at the DC.",
    )
    store_putaway_minutes: float = _minutes(
        _RATES.store_putaway_minutes, "Put-away in a store", "Storing a pallet, or layers."
    )
    store_checking_share: float = _rate(
        _RATES.store_checking_share,
        "Checking left to a store",
        "%",
        "The share of sorting and palletising that goods from the DC still need.",
        most=1,
    )
    mixed_pallet_skus: float = _rate(
        _RATES.mixed_pallet_skus,
        "Mixed pallet",
        "SKUs",
        "How many SKUs share the unloading of a pallet of cartons.",
        least=1,
        most=1000,
    )
    carton_stacking_cost: float = _rate(
        _RATES.carton_stacking_cost,
        "Stacking",
        "¤ a carton",
        "Building a picked carton into an outbound pallet, on top of picking it.",
    )
    pallet_dispatch_cost: float = _rate(
        _RATES.pallet_dispatch_cost,
        "Dispatch",
        "¤ a pallet",
        "Fetching a pallet, or layers, at the DC and loading it.",
    )
    dc_pallet_place_cost: float = _place(
        _RATES.dc_pallet_place_cost, "DC space for pallets", "in the high bay"
    )
    dc_carton_place_cost: float = _place(
        _RATES.dc_carton_place_cost, "DC space for cartons", "in the wide aisles"
    )
    pick_face_place_cost: float = _place(
        _RATES.pick_face_place_cost, "Pick-face space", "where the DC picks for its own customers"
    )
    store_pallet_place_cost: float = _place(
        _RATES.store_pallet_place_cost, "Store space for pallets", "for pallets or layers"
    )
    store_carton_place_cost: float = _place(
        _RATES.store_carton_place_cost, "Store space for cartons", "for loose cartons"
    )
