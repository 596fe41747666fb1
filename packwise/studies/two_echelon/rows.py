"""A plan as result rows. They are kept as arrays: a DataFrame for each SKU would be slow."""

import numpy as np

from packwise.retail.goods import in_units
from packwise.studies.frames import Columns
from packwise.studies.two_echelon.inputs import Region, SkuInputs
from packwise.two_echelon import Plan

_SIMULATED = {
    "simulated_service_level": "service_level",
    "service_margin": "service_margin",
    "fill_rate": "fill_rate",
    "fill_rate_margin": "fill_rate_margin",
    "simulated_stock": "stock",
    "short_shipment_rate": "short_shipment_rate",
    "shortfall": "shortfall",
}
_IN_STEPS = [
    *("lot_size", "reorder_point", "formula_reorder_point", "weekly_units", "weekly_deviation"),
    *("cycle_stock", "safety_stock", "stock", "simulated_stock", "untuned_stock"),
]


def policy_rows(inputs: SkuInputs, region: Region, plan: Plan) -> Columns:
    """A row for each stock point. What was not simulated, or has no demand to divide by, is NaN."""
    network, target = plan.network, plan.options.service_level
    points, unit_cost = len(region.codes), inputs.product.unit_cost
    unknown = np.full(points, np.nan)
    weekly = np.where(network.weekly_units > 0, network.weekly_units, np.nan)
    stock, cycle_stock = plan.stock, plan.cycle_stock
    short = plan.simulated.falls_short(target) if plan.simulated else np.zeros(points, bool)
    columns = _places(inputs, region) | {
        "location_name": np.array(region.names, object),
        "dc": np.full(points, region.dc, object),
        "lot": np.array(plan.lots.lots, object)[plan.lots.chosen],
        "lot_size": plan.policy.lot_size,
        "reorder_point": plan.policy.reorder_point,
        "formula_reorder_point": plan.formula_point,
        "weekly_units": network.weekly_units,
        "weekly_deviation": network.with_centre(
            network.weekly_deviation, float(np.linalg.norm(network.weekly_deviation))
        ),
        "weekly_cost_of_sales": network.weekly_units * unit_cost,
        "order_cycle_weeks": plan.order_units / weekly,
        "cycle_stock": cycle_stock,
        "safety_stock": stock - cycle_stock,
        "stock": stock,
        "cycle_stock_value": cycle_stock * unit_cost,
        "safety_stock_value": (stock - cycle_stock) * unit_cost,
        "stock_value": stock * unit_cost,
        "days_of_cover": 7 * stock / weekly,
        "yearly_cost": plan.yearly_cost,
        "target_service_level": np.full(points, target),
        "service_level": plan.service_level,
        **{column: getattr(plan.simulated, name, unknown) for column, name in _SIMULATED.items()},
        "verdict": np.where(short, "short", "met" if plan.simulated else "untested").astype(object),
        "untuned_service_level": plan.untuned.service_level if plan.untuned else unknown,
        "untuned_stock": plan.untuned.stock if plan.untuned else unknown,
    }
    return columns | {name: in_units(columns[name], inputs.step) for name in _IN_STEPS}


def lot_rows(inputs: SkuInputs, region: Region, plan: Plan) -> Columns:
    """A row for each stock point and lot."""
    lots, points = plan.lots, len(region.codes)
    chosen = np.arange(len(lots.lots))[:, None] == lots.chosen
    status = np.select([chosen, lots.allowed], ["chosen", "dearer"], "too_long").astype(object)
    by_lot = [*lots.costs.items(), ("total", lots.total), ("status", status)]
    return {
        **{name: each.repeat(len(lots.lots)) for name, each in _places(inputs, region).items()},
        "lot": np.tile(np.array(lots.lots, object), points),
        "lot_size": in_units(np.tile(lots.units, points), inputs.step),
        **{name: values.T.ravel() for name, values in by_lot},
    }


def _places(inputs: SkuInputs, region: Region) -> Columns:
    roles = [*np.where(region.network.in_centre, "own_customers", "store").tolist(), "centre"]
    return {
        "sku": np.full(len(region.codes), inputs.sku["sku"], object),
        "location": np.array(region.codes, object),
        "role": np.array(roles[: len(region.codes)], object),
    }
