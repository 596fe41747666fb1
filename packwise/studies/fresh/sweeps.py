"""The what-ifs of a run: which values each one tries."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from packwise.demand import parse_weekdays
from packwise.fresh import Comparison, Policy, Scenario, sweep
from packwise.studies.fresh.inputs import Case
from packwise.studies.fresh.settings import SWEEPS, FreshSettings

MOST_VALUES = 10

_ERRORS = (0, 0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.8)


def run_sweeps(
    case: Case, found: Comparison, best: Policy, settings: FreshSettings
) -> pd.DataFrame:
    """Return a row for each what-if and value. `current` marks the run's own value."""
    policies = settings.grid if settings.search_sweeps else [best]
    tables = []
    for name in (name for name in SWEEPS if name in settings.sweeps):
        if name == "dc_days":
            table, own = _by_dc_cover(found, settings), best.dc_days
        else:
            own = getattr(case.scenario, name)
            values = sorted({own, *_values(name, case.scenario)}, key=lambda v: _rank(name, v))
            table = sweep(
                case.scenario,
                name,
                values,
                policies,
                case.costs,
                case.experiment,
                min_fill_rate=settings.min_fill_rate,
            )
        value = table["value"].astype(float)
        current = value.isna() if own is None else value == own
        tables.append(table.assign(sweep=name, value=value, current=current))
    return pd.concat(tables) if tables else pd.DataFrame()


def demand_between_orders(scenario: Scenario) -> float:
    """Return the mean demand on the busiest DC from one of its orders to the next."""
    daily = max(scenario.demand.mean[stores].sum() for stores in scenario.stores_by_dc)
    return float(daily * 7 / parse_weekdays(scenario.dc_review_days).sum())


def _by_dc_cover(found: Comparison, settings: FreshSettings) -> pd.DataFrame:
    """The search has played these already, so each DC cover gets the store cover that suits it."""
    return pd.DataFrame(
        {"value": dc_days}
        | found.row(found.best(Policy(dc_days, days) for days in settings.store_days))
        for dc_days in sorted({0.0, *settings.dc_days})
    )


def _values(name: str, scenario: Scenario) -> Iterable[float | None]:
    match name:
        case "transport_days":
            return _thinned(range(min(scenario.dc_discard_age, scenario.transport_days + 6) + 1))
        case "dc_discard_age":
            return _thinned(range(scenario.transport_days, scenario.oldest_shipped_age + 1))
        case "pack":
            own = scenario.pack or 24
            return (1, 4, 6, 12, 24, math.ceil(own / 2), 2 * own)
        case "freshest_share":
            return (0, 0.25, 0.5, 0.75, 1)
        case "supplier_capacity":
            needed = demand_between_orders(scenario)
            return (*(math.ceil(needed * times) for times in (1, 1.1, 1.25, 1.5, 2, 3)), None)
        case _:
            return _ERRORS


def _thinned(values: Sequence[int]) -> list[int]:
    """Thin a range out evenly, leaving room for the run's own value."""
    return [round(value) for value in np.linspace(values[0], values[-1], MOST_VALUES - 1)]


def _rank(name: str, value: float | None) -> float:
    """No pack is the smallest pack, and no limit the largest capacity."""
    if value is None:
        return 0 if name == "pack" else math.inf
    return value
