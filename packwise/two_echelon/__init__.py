"""Lot sizes and reorder points for a centre and the locations that it supplies.

Start at `plan_stock`, which calls `choose_lots`, `reorder_points`, and `simulate` or `tune`.
"""

from packwise.two_echelon._demand import Sampler, WeeklyDemand
from packwise.two_echelon._lot_choice import LotChoice, choose_lots
from packwise.two_echelon._lot_costs import LOT_COMPONENTS
from packwise.two_echelon._network import Network, Policy
from packwise.two_echelon._plan import Options, Plan, plan_stock
from packwise.two_echelon._product import HandlingRates, Product
from packwise.two_echelon._reorder_points import reorder_points, service_levels
from packwise.two_echelon._simulation import Simulated, Trial, simulate
from packwise.two_echelon._tuning import Tuned, tune

__all__ = [
    "LOT_COMPONENTS",
    "HandlingRates",
    "LotChoice",
    "Network",
    "Options",
    "Plan",
    "Policy",
    "Product",
    "Sampler",
    "Simulated",
    "Trial",
    "Tuned",
    "WeeklyDemand",
    "choose_lots",
    "plan_stock",
    "reorder_points",
    "service_levels",
    "simulate",
    "tune",
]
