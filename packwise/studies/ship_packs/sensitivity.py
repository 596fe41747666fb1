"""How sure a result is: other demand, other rates, and last year's choice tried on this year."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import pandas as pd

from packwise.base.columns import Column, Row
from packwise.costs.components import PACK_COSTS
from packwise.demand import DAYS_A_YEAR
from packwise.retail.figures import Window
from packwise.ship_packs import NotCostableError, Recommendation, Scenario, recommend_pack
from packwise.studies.definition import RunContext
from packwise.studies.ship_packs.inputs import PartInputs, SkuInputs
from packwise.studies.ship_packs.settings import ShipPackSettings
from packwise.studies.tables import ResultTable, Tables

SUBJECTS = {"demand": "Demand"} | {
    name: each.rate_label for name, each in PACK_COSTS.items() if each.rate_label
}
_METHODS = {"replay": "Replay", "formula": "Weekly formula"}

_SCENARIO = [
    Column("subject", "If this", words=SUBJECTS),
    Column("change", "Moves by", "share", decimals=0),
    Column("saving", "Saving a year", "money"),
]
_METHOD = Column("method", "Chosen by", words=_METHODS, facet=True)
_SAVINGS = [
    Column("promised_saving", "Promised in the first year", "money"),
    Column("saving", "Saved in the second", "money"),
    Column("hindsight_saving", "Best in hindsight", "money"),
]
SENSITIVITY = ResultTable(
    "sensitivity",
    "Sensitivity by SKU",
    [
        Column("sku", "SKU"),
        *_SCENARIO,
        Column("best_pack", "Cheapest single pack", "integer"),
        Column("best_saving", "Its saving", "money"),
    ],
    in_blocks=True,
)
SENSITIVITY_TOTALS = ResultTable(
    "sensitivity_totals",
    "Sensitivity",
    [*_SCENARIO, Column("skus_losing", "Changes that would lose money", "integer")],
)
BACKTEST = ResultTable(
    "backtest",
    "Backtest by SKU",
    [
        Column("sku", "SKU"),
        _METHOD,
        Column("recommended_pack", "Asked for", "integer"),
        Column("optimal_pack", "Cheapest in the first year", "integer"),
        Column("hindsight_pack", "Cheapest in the second", "integer"),
        *_SAVINGS,
        Column("optimal_cost", "Cost of the first year's cheapest", "money", shown=False),
        Column("hindsight_cost", "Cost in hindsight", "money", shown=False),
    ],
)
BACKTEST_TOTALS = ResultTable(
    "backtest_totals",
    "Backtest",
    [
        _METHOD,
        Column("skus", "SKUs", "integer"),
        *_SAVINGS,
        Column("excess", "Cheapest packs cost over hindsight", "share", decimals=2),
    ],
)
TABLES = (SENSITIVITY_TOTALS, SENSITIVITY, BACKTEST_TOTALS, BACKTEST)


def scenario_columns(scenarios: Sequence[Scenario]) -> dict[str, list[Any]]:
    names = ("subject", "saving", "best_pack", "best_saving")
    columns = {name: [getattr(each, name) for each in scenarios] for name in names}
    return columns | {"change": [round(each.factor - 1, 9) for each in scenarios]}


class Backtester:
    """Chooses single packs on the year before last, and replays the last year under them."""

    def __init__(self, part: Tables, run: RunContext[ShipPackSettings], own: PartInputs) -> None:
        self._own, self._years = own, []
        year, end = timedelta(DAYS_A_YEAR), own.window.end
        second = Window(end - year + timedelta(1), end)
        first = Window(second.start - year, end - year)
        # A file of two years may start a few days late, if its first days had no sale.
        two_years = run.sales_dates and run.sales_dates[0] < first.start + timedelta(7)
        if two_years and part["skus"]["tested"].any():
            self._years = [
                own if window == own.window else PartInputs(part, run, window)
                for window in (first, second)
            ]

    def rows(self, inputs: SkuInputs, result: Recommendation) -> list[Row]:
        """Return a row for each method, or none if the SKU did not sell in both years."""
        if not self._years:
            return []
        first, second = self._years
        try:
            earlier = first.assemble(inputs.sku)
            choices = {name: first.apply(recommend_pack, earlier, method=name) for name in _METHODS}
            if second is not self._own or inputs.options.method != "replay":
                result = second.apply(recommend_pack, second.assemble(inputs.sku), method="replay")
        except NotCostableError:
            return []
        cost = dict(zip(result.curve.packs.tolist(), result.curve.total.tolist(), strict=True))
        return [
            {
                "sku": inputs.sku["sku"],
                "method": method,
                "recommended_pack": choice.recommended_pack,
                "optimal_pack": choice.optimal_pack,
                "hindsight_pack": result.optimal_pack,
                "promised_saving": choice.saving,
                "saving": cost[result.current_pack] - cost[choice.recommended_pack],
                "hindsight_saving": max(cost[result.current_pack] - cost[result.optimal_pack], 0),
                "optimal_cost": cost[choice.optimal_pack],
                "hindsight_cost": cost[result.optimal_pack],
            }
            for method, choice in choices.items()
        ]


def totals(found: pd.DataFrame, tables: Tables, settings: ShipPackSettings) -> Tables:
    backtest = BACKTEST.conform(tables.get("backtest"))
    by_method = backtest.groupby("method", sort=False)
    summed = [column.name for column in BACKTEST.columns if column.kind == "money"]
    sums = by_method[summed].sum().assign(skus=by_method.size())
    hindsight = sums["hindsight_cost"].where(sums["hindsight_cost"] > 0)
    return {
        "sensitivity_totals": _sensitivity(found, settings),
        "backtest": backtest,
        "backtest_totals": sums.assign(
            excess=(sums["optimal_cost"] / hindsight - 1).fillna(0)
        ).reset_index(),
    }


def _sensitivity(found: pd.DataFrame, settings: ShipPackSettings) -> pd.DataFrame:
    """Add up what the recommended packs would save in each scenario."""
    savings = {}
    if found["saving_less_demand"].notna().any():
        savings["demand", -settings.demand_change] = found["saving_less_demand"]
        savings["demand", settings.demand_change] = found["saving_more_demand"]
    for name in list(SUBJECTS)[1:]:
        today, after = found[f"current_{name}"], found[f"recommended_{name}"]
        if today.any() or after.any():
            for move in (-settings.rate_change, settings.rate_change):
                savings[name, move] = found["saving"] + move * (today - after)
    return pd.DataFrame(
        [(*scenario, each.sum(), (each < 0).sum()) for scenario, each in savings.items()],
        columns=SENSITIVITY_TOTALS.names,
    )
