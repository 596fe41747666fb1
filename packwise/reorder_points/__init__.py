"""When a store should reorder and how much, after Castro (2019). Start at `set_levels`."""

from packwise.reorder_points._comparison import Backtest, Comparison, backtest, compare_on_history
from packwise.reorder_points._inputs import Options, Sales, Terms
from packwise.reorder_points._levels import Levels, set_levels
from packwise.reorder_points._ordering import cap_first_shipments, order_units
from packwise.reorder_points._replay import Replay
from packwise.reorder_points._risk import stockout_risk
from packwise.reorder_points._seasons import multipliers_from_last_year

__all__ = [
    "Backtest",
    "Comparison",
    "Levels",
    "Options",
    "Replay",
    "Sales",
    "Terms",
    "backtest",
    "cap_first_shipments",
    "compare_on_history",
    "multipliers_from_last_year",
    "order_units",
    "set_levels",
    "stockout_risk",
]
