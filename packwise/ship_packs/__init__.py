"""Which ship pack costs least, after Pereira (2016).

Start at `recommend_pack` for one pack all year, or at `compare_models` for every way to pack a SKU.
"""

from packwise.ship_packs._choice import Recommendation, recommend_pack
from packwise.ship_packs._inputs import (
    COMPONENTS,
    DEFAULT_COMPONENTS,
    MODELS,
    Box,
    Component,
    Model,
    NotCostableError,
    Options,
    Product,
    ProvisionBands,
    Rates,
    Stores,
)
from packwise.ship_packs._likeness import group_packs, leave_one_out
from packwise.ship_packs._models import Comparison, Plan, compare_models
from packwise.ship_packs._pricing import CostCurve
from packwise.ship_packs._season import Season, find_season
from packwise.ship_packs._sensitivity import Scenario, demand_scenario, rate_scenarios
from packwise.ship_packs._sizes import NoCommonPackError, SharedSizes, best_sizes

__all__ = [
    "COMPONENTS",
    "DEFAULT_COMPONENTS",
    "MODELS",
    "Box",
    "Comparison",
    "Component",
    "CostCurve",
    "Model",
    "NoCommonPackError",
    "NotCostableError",
    "Options",
    "Plan",
    "Product",
    "ProvisionBands",
    "Rates",
    "Recommendation",
    "Scenario",
    "Season",
    "SharedSizes",
    "Stores",
    "best_sizes",
    "compare_models",
    "demand_scenario",
    "find_season",
    "group_packs",
    "leave_one_out",
    "rate_scenarios",
    "recommend_pack",
]
