"""Refusing a forecast that cannot be made, and splitting the rest into parts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from packwise.base.formatting import count, day
from packwise.studies.definition import RunContext
from packwise.studies.demand.items import promotions_of, with_ancestors
from packwise.studies.demand.pooling import is_daily
from packwise.studies.forecast.settings import ForecastSettings
from packwise.studies.scope import parts_by_sku, select_skus
from packwise.studies.skipped import with_unknown
from packwise.studies.source import Source
from packwise.studies.tables import Tables

# In SKUs × stores × periods, of the history and of the forecast.
_CELLS_A_PART, _ROWS_A_PART, _MOST_SKUS_A_PART = 20_000_000, 1_500_000, 500


def check(source: Source, settings: ForecastSettings) -> None:
    settings.history(source.sales_dates)
    select_skus(source, settings)


def plan(source: Source, run: RunContext[ForecastSettings]) -> Iterator[Tables]:
    """Parts come by department, so that each hands on few sums by store and department."""
    window, daily = run.settings.history(run.sales_dates), is_daily(source)
    skus, unknown = select_skus(source, run.settings)
    run.log(f"{count(len(skus), 'SKU')}, with sales from {day(window.start)} to {day(window.end)}")
    catalogue = source.table("skus")
    skus = with_ancestors(skus, catalogue).sort_values(["department", "category", "sku"])
    going_on = catalogue["sku"][catalogue["discontinued"].isna()]
    skus["replaced_goes_on"] = skus["replaces"].isin(going_on)
    a_day = max(source.count("stores"), 1) / (1 if daily else 7)
    most = min(_CELLS_A_PART / window.days, _ROWS_A_PART / run.settings.horizon_days) / a_day
    parts = parts_by_sku(source, skus, int(np.clip(most, 1, _MOST_SKUS_A_PART)), "stock")
    for part in with_unknown(parts, unknown):
        yield part | {
            "promotions": promotions_of(source, part["skus"]),
            "chain": pd.DataFrame({"daily": [daily]}),
        }
