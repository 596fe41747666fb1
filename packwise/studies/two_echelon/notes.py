"""What a planner should know about one SKU: warnings, defaults that stood in, and advice."""

from collections.abc import Sequence

import numpy as np

from packwise.studies.frames import Columns
from packwise.studies.notes import that_apply
from packwise.studies.two_echelon.inputs import SkuInputs
from packwise.two_echelon import Plan

WARNINGS = {
    "below_target": (
        "Below target",
        "In the simulation, a store misses the target by more than chance explains.",
    ),
    "often_short": (
        "DC often short",
        "Most store orders are not shipped in full on the day, so the service rests on fair "
        "rationing at the DC.",
    ),
    "lots_do_not_nest": ("Lots do not nest", "Its carton, layer and pallet do not fit together."),
    "centre_lot_splits": ("DC lot splits", "The DC's lot is no multiple of a store's lot."),
    "stepped_down": (
        "Smaller lot taken",
        "Somewhere the cheapest lot would last too long, so a smaller one is used.",
    ),
    "long_cycle": (
        "Slow in a store",
        "In some store even one carton lasts longer than is allowed.",
    ),
    "outlasts_shelf_life": (
        "Stock outlasts shelf life",
        "A store's stock covers more days than the SKU can be sold for. Waste is not counted here.",
    ),
    "uniform_unsuited": (
        "Lots too small for uniform",
        "Demand varies too much for the uniform approximation at these lot sizes.",
    ),
    "seasonal": ("Seasonal", "It has a high season, but gets one reorder point for the year."),
    "not_selling": ("Stopped selling", "It has stopped selling; the plan assumes that it returns."),
}
ASSUMPTIONS = {
    "cartons_only": (
        "Cartons only",
        "With no usable pallet size, only cartons are costed, as a small part of a pallet.",
    ),
    "no_layer": ("No layer", "With no usable layer size, only cartons and pallets are costed."),
    "default_deliveries": (
        "No delivery days",
        "Stores with no delivery days or lead time get Mon Wed Fri and one day.",
    ),
    "default_supplier_lead": ("No supplier lead time", "The supplier is taken to need 7 days."),
    "default_supplier_review": (
        "No supplier order cycle",
        "Orders are taken to go to the supplier every 7 days.",
    ),
    "late_start": ("Started late", "A store that began to sell it late is measured from then on."),
    "no_demand": ("Listed, but unsold", "A store that lists it but sold none is given no stock."),
}
# After appendix L of Vargas Suavita (2012).
ADVICE = {
    "erratic": (
        "Erratic demand",
        "Pool the stock at the DC, and let each store order on its own figures.",
    ),
    "seasonal": ("Seasonal demand", "Build the stock for the season at the DC."),
    "fast": (
        "Best seller",
        "Steady, frequent orders suit cross-docking or direct delivery, allocated centrally and "
        "planned ahead from forecasts.",
    ),
    "slow": (
        "Moderate or slow seller",
        "Few and uneven orders call for stock at the DC, with stores ordering on reorder points.",
    ),
    "valuable": (
        "Valuable for its size",
        "Keep it at the DC, and order on the stock of the whole chain.",
    ),
    "bulky": ("Cheap for its size", "Direct delivery saves handling and space that matter here."),
    "large_lots": (
        "Large lots",
        "Let the DC break them up, and allocate centrally so that stores stay in balance.",
    ),
    "long_lead": ("Long supplier lead time", "Hold stock at the DC and allocate it centrally."),
    "short_lead": (
        "Short supplier lead time",
        "Stores can order for themselves, and the DC's stock can go if theirs would barely rise.",
    ),
}

_ERRATIC_CV, _LARGE_LOT_WEEKS, _LONG_LEAD_DAYS, _SHORT_LEAD_DAYS = 1, 4, 70, 7


def misfits(inputs: SkuInputs, plans: Sequence[Plan]) -> list[str]:
    """Name the lots that do not nest, in the catalogue and in the plans."""
    splits = {
        f"The DC's lot of {plan.policy.lot_size[-1]:,} is no multiple of a store's {lot:,}."
        for plan in plans
        for lot in plan.policy.lot_size[plan.splits_centre_lot]
    }
    return [*inputs.product.misfits, *sorted(splits)]


def warnings_for(inputs: SkuInputs, plans: Sequence[Plan], policies: Columns) -> list[str]:
    options, centre = inputs.options, policies["role"] == "centre"
    return that_apply(
        {
            "below_target": (policies["verdict"][~centre] == "short").any(),
            "often_short": (policies["short_shipment_rate"][centre] > 1 / 2).any(),
            "lots_do_not_nest": inputs.product.misfits,
            "centre_lot_splits": any(plan.splits_centre_lot.any() for plan in plans),
            "stepped_down": any(plan.lots.stepped_down.any() for plan in plans),
            "long_cycle": (policies["order_cycle_weeks"] > options.max_cycle_weeks).any(),
            "outlasts_shelf_life": (policies["days_of_cover"][~centre] > inputs.selling_days).any(),
            "uniform_unsuited": options.approximation == "uniform"
            and not all(plan.suits_uniform.all() for plan in plans),
            "seasonal": "season_start_week" in inputs.sku,
            "not_selling": inputs.demand.stopped,
        }
    )


def assumptions_for(inputs: SkuInputs, policies: Columns) -> list[str]:
    lots = inputs.product.lots
    return that_apply(
        {
            "cartons_only": "pallet" not in lots,
            "no_layer": "pallet" in lots and "layer" not in lots,
            "default_deliveries": any(region.default_deliveries for region in inputs.regions),
            "default_supplier_lead": "supplier_lead_days" not in inputs.sku,
            "default_supplier_review": "supplier_review_days" not in inputs.sku,
            "late_start": inputs.demand.first_week.any(),
            "no_demand": (policies["weekly_units"] == 0).any(),
        }
    )


def advice_for(inputs: SkuInputs, plans: Sequence[Plan]) -> list[str]:
    """A SKU is valuable if a pallet's capital costs twice its place, and bulky if under half."""
    product, rates = inputs.product, plans[0].rates
    weekly_units = sum(plan.network.weekly_mean.sum() for plan in plans)
    deviation = sum(plan.network.weekly_deviation.sum() for plan in plans)
    store_lots = sum(
        plan.policy.lot_size[: plan.network.locations] @ (plan.network.weekly_mean > 0)
        for plan in plans
    )
    capital = product.lots.get("pallet", np.nan) * product.unit_cost * rates.capital_rate
    lead_days = inputs.sku.get("supplier_lead_days", np.nan)
    erratic = deviation > _ERRATIC_CV * weekly_units
    return that_apply(
        {
            "erratic": erratic,
            "seasonal": "season_start_week" in inputs.sku,
            "fast": inputs.sku["abc_class"] == "A" and not erratic,
            "slow": inputs.sku["abc_class"] != "A",
            "valuable": capital > 2 * rates.dc_pallet_place_cost,
            "bulky": capital < rates.dc_pallet_place_cost / 2,
            "large_lots": store_lots >= _LARGE_LOT_WEEKS * weekly_units,
            "long_lead": lead_days >= _LONG_LEAD_DAYS,
            "short_lead": lead_days <= _SHORT_LEAD_DAYS,
        }
    )
