"""Days of cover for goods that decay: a supplier, DCs and stores, with stock tracked by age.

Start at `simulate`, which gives units, and price them with `compare`.
"""

from packwise.fresh._comparison import COMPONENTS, Comparison, cheapest_or_nearest, compare
from packwise.fresh._demand import NormalDemand, ResampledDemand
from packwise.fresh._inputs import (
    DAYS_TO_SHELF,
    Costs,
    Experiment,
    Policy,
    Scenario,
    decay_curve,
    policy_grid,
)
from packwise.fresh._simulation import Quantities, simulate, trace
from packwise.fresh._sweeps import fit_decay_growth, longest_transport, sweep

__all__ = [
    "COMPONENTS",
    "DAYS_TO_SHELF",
    "Comparison",
    "Costs",
    "Experiment",
    "NormalDemand",
    "Policy",
    "Quantities",
    "ResampledDemand",
    "Scenario",
    "cheapest_or_nearest",
    "compare",
    "decay_curve",
    "fit_decay_growth",
    "longest_transport",
    "policy_grid",
    "simulate",
    "sweep",
    "trace",
]
