"""What a buyer should know about one SKU's result: warnings, and defaults that stood in."""

import math
from typing import Any

import numpy as np

from packwise.demand import DAYS_A_YEAR
from packwise.ship_packs import Comparison
from packwise.studies.notes import that_apply
from packwise.studies.ship_packs.inputs import SkuInputs

WARNINGS = {
    "fill_rate_falls": ("Fill rate falls", "The new pack lowers the fill rate by over a point."),
    "low_fill_rate": (
        "Low fill rate",
        "Under 90% of demand is met with today's pack, so the reorder levels or the shelf life "
        "may be wrong.",
    ),
    "at_limit": ("At the limit", "The cheapest pack is the largest tried; a larger may cost less."),
    "over_limit": ("Today's pack not allowed", "Today's pack is outside the SKU's limits."),
    "splits_case": ("Does not fit the case", "The new pack does not divide the outer case."),
    "short_history": ("Short history", "Less than a year of sales was scaled up to a year."),
    "not_selling": (
        "Stopped selling",
        "It has stopped selling; the saving assumes that it returns.",
    ),
    "ends_soon": (
        "To be discontinued",
        "It is discontinued within a year, so less than a year's saving is to be had.",
    ),
    "loose_units": (
        "Loose units from the supplier",
        "It goes direct to stores, so you bear no picking and a pack of 1 looks best. The "
        "supplier bears that cost, and will price it in or refuse.",
    ),
    "no_box": ("No box", "Transport is left out, for want of a box or the unit's weight or size."),
}
ASSUMPTIONS = {
    "weekly_sales": ("Weekly sales", "Weekly sales were spread over the days by a seeded draw."),
    "own_forecast": ("No forecast", "Stores with no forecast order on each week's own sales."),
    "default_levels": ("No reorder point", "Stores with no reorder point follow the default rule."),
    "default_shelf": (
        "No shelf capacity",
        "Stores with no shelf capacity get one from their sales.",
    ),
    "default_deliveries": (
        "No delivery days",
        "Stores with no delivery days or lead time get Mon Wed Fri and one day.",
    ),
    "stores_ended": (
        "Stores left out",
        "Stores that have closed, or no longer get it, are left out of its costs.",
    ),
    "default_supplier_lead": (
        "No supplier lead time",
        "The supplier's lead time is taken as 7 days.",
    ),
    "no_shelf_life": ("No shelf life", "With no shelf life given, nothing spoils."),
    "default_markdown": ("No markdown rate", "Markdowns are taken as 30% of the price."),
    "no_price": ("No price", "With no price given, the unit cost stands in for it."),
}


def warnings_for(inputs: SkuInputs, comparison: Comparison) -> list[str]:
    result, today, new = comparison.single, comparison.today, comparison.plan
    curve, product = result.curve, inputs.product
    other_pack = new.pack != today.pack
    in_todays_case = product.case_pack and new.model in ("single", "seasonal")
    found = {
        "fill_rate_falls": today.fill_rate - new.fill_rate > 0.01,
        "low_fill_rate": today.fill_rate < 0.9,
        "at_limit": result.limit and new.model != "half_pallet",
        "over_limit": not curve.feasible[curve.index(today.pack)],
        "splits_case": other_pack and in_todays_case and (product.case_pack or 0) % new.pack,
        "loose_units": other_pack and new.pack == 1 and product.flow == "direct",
        # A daily history may start a few days late just because its first days had no sale.
        "short_history": math.ceil(result.observed_days / 7) < DAYS_A_YEAR / 7,
        "not_selling": result.idle_weeks,
        "ends_soon": inputs.ends_soon,
        "no_box": product.standard_box and today.box is None,
    }
    return that_apply(found)


def assumptions_for(inputs: SkuInputs) -> list[str]:
    def gaps(values: Any) -> bool:
        return bool(np.isnan(values).any())

    product, stores = inputs.product, inputs.stores
    marks_down = product.full_price_days < product.selling_days
    by_rule = gaps(stores.reorder_point)
    found = {
        "weekly_sales": inputs.weekly and inputs.options.method == "replay",
        "own_forecast": by_rule and (inputs.forecast is None or gaps(inputs.forecast)),
        "default_levels": by_rule,
        "default_shelf": gaps(stores.shelf_capacity),
        "default_deliveries": (inputs.supply.default_days | inputs.supply.default_lead).any(),
        "stores_ended": inputs.stores_ended,
        "default_supplier_lead": product.flow == "stocked"
        and "supplier_lead_days" not in inputs.sku,
        "no_shelf_life": product.shelf_life_days is None,
        "default_markdown": marks_down and "markdown_rate" not in inputs.sku,
        "no_price": gaps(stores.price)
        and (marks_down or "lost_sales" in inputs.options.components),
    }
    return that_apply(found)
