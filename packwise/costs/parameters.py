"""The cost parameters, with their units, bounds and placeholder defaults."""

from collections.abc import Collection
from typing import Any, Self

from pydantic import model_validator

from packwise.base.errors import invalid
from packwise.base.settings import Settings, setting
from packwise.costs.handling import HandlingParameters
from packwise.ship_packs import ProvisionBands, Rates

_RATES, _BANDS = Rates(), ProvisionBands()
_PROVISION = "Provision for slow stock"


def _cost(default: Any, label: str, unit: str, help: str) -> Any:
    return setting(default, label, help, unit=f"¤ {unit}", ge=0, le=1e6)


def _holding(default: Any, label: str) -> Any:
    help = "Capital, space and insurance, as a share of the stock's cost."
    return setting(default, label, help, unit="% a year", ge=0, le=5)


def _turns(default: float, band: str, help: str) -> Any:
    return setting(default, band, help, unit="turns a year", fold=_PROVISION, ge=0, le=1000)


def _write_down(default: float, band: str) -> Any:
    help = "The share of that stock's cost that is written down each year."
    return setting(default, f"{band} provision", help, unit="%", fold=_PROVISION, ge=0, le=1)


class _ChainParameters(Settings):
    picking_cost: float = _cost(
        _RATES.picking_cost, "Picking", "a pack", "Picking one pack for a store at the DC."
    )
    processing_cost: float = _cost(
        _RATES.processing_cost,
        "Processing",
        "a pack or case",
        "Making up a pack, or opening a case, at the DC.",
    )
    pallet_cost: float = _cost(
        _RATES.pallet_cost, "Transport", "a pallet", "Moving one pallet to a store."
    )
    extra_handling_cost: float = _cost(
        _RATES.extra_handling_cost,
        "Extra handling",
        "a unit",
        "Taking a unit that does not fit the shelf to the back room and out again.",
    )
    order_cost: float = _cost(
        _RATES.order_cost, "Ordering", "an order", "Placing one store's order for one SKU."
    )
    store_holding_rate: float = _holding(_RATES.store_holding_rate, "Store holding rate")
    dc_holding_rate: float = _holding(_RATES.dc_holding_rate, "DC holding rate")
    dc_service_level: float = setting(
        _RATES.dc_service_level,
        "DC service level",
        "The chance that the DC meets all store orders over a supplier's lead time.",
        unit="%",
        ge=0.5,
        le=0.9999,
    )
    tax_rate: float = setting(
        0,
        "Tax in prices",
        "The tax that prices include, for SKUs with no rate of their own.",
        unit="%",
        ge=0,
        le=1,
    )
    currency: str = setting(
        "EUR",
        "Currency",
        "The three-letter code that all amounts are in. Changing it converts nothing.",
        pattern="^[A-Z]{3}$",
    )
    provision_dead_turns: float = _turns(
        _BANDS.dead_turns, "Dead stock", "Stock that turns this often or less is dead."
    )
    provision_dead_rate: float = _write_down(_BANDS.dead_rate, "Dead stock")
    provision_slow_turns: float = _turns(
        _BANDS.slow_turns, "Slow stock", "Other stock that turns this often or less is slow."
    )
    provision_slow_rate: float = _write_down(_BANDS.slow_rate, "Slow stock")
    provision_low_turns: float = _turns(
        _BANDS.low_turns,
        "Low-turn stock",
        "Stock that turns this often or more needs no provision.",
    )
    provision_low_rate: float = _write_down(_BANDS.low_rate, "Low-turn stock")

    @model_validator(mode="after")
    def _bands_ascend(self) -> Self:
        if not self.provision_dead_turns <= self.provision_slow_turns <= self.provision_low_turns:
            raise invalid("must lie between the dead and low-turn limits", "provision_slow_turns")
        return self


class CostParameters(HandlingParameters, _ChainParameters):
    """Every cost parameter. Pydantic lists the last base's fields first."""


PLACEHOLDERS = (
    "picking_cost",
    "processing_cost",
    "pallet_cost",
    "extra_handling_cost",
    "store_holding_rate",
    "dc_holding_rate",
    "dc_service_level",
)
"""The parameters whose defaults are mere guesses, which results point out until they are set."""


def placeholder_warning(unset: list[str]) -> str:
    labels = "; ".join(str(CostParameters.model_fields[name].title) for name in unset)
    return f"Savings are only an illustration while these rates are placeholders: {labels}."


DC_RATES = ("picking_cost", "processing_cost", "dc_holding_rate", "dc_service_level")


def placeholders(costs: CostParameters) -> list[str]:
    return [name for name in PLACEHOLDERS if name not in costs.model_fields_set]


def placeholder_warnings(costs: CostParameters, used: Collection[str] = PLACEHOLDERS) -> list[str]:
    """Return a warning if any of the rates that a result `used` is still a placeholder."""
    unset = [name for name in placeholders(costs) if name in used]
    return [placeholder_warning(unset)] if unset else []
