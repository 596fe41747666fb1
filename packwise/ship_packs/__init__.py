"""Which ship pack costs least, after Pereira (2016). Start at `recommend_pack`."""

from packwise.ship_packs._choice import Recommendation, recommend_pack
from packwise.ship_packs._inputs import (
    COMPONENTS,
    DEFAULT_COMPONENTS,
    Box,
    Component,
    NotCostableError,
    Options,
    Product,
    ProvisionBands,
    Rates,
    Stores,
)
from packwise.ship_packs._pricing import CostCurve

__all__ = [
    "COMPONENTS",
    "DEFAULT_COMPONENTS",
    "Box",
    "Component",
    "CostCurve",
    "NotCostableError",
    "Options",
    "Product",
    "ProvisionBands",
    "Rates",
    "Recommendation",
    "Stores",
    "recommend_pack",
]
