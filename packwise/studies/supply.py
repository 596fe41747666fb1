"""The DCs' rates, the stores' weekly deliveries, and what a run says about its calendars."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.base.formatting import count, day
from packwise.demand import parse_weekdays
from packwise.retail.supply import SupplyTerms
from packwise.studies.definition import RunContext
from packwise.studies.scope import calendar_tables
from packwise.studies.source import Source

_FRESH_DAYS, _MOST_STORES_NAMED = 3, 10
WEEKLY_FIELDS = {
    "stores": ["dc", "delivery_days", "lead_days", "closed"],
    "listings": ["discontinued"],
}
NOT_WEEKLY = [
    *(f"stores.{name}" for name in ("delivery_weeks", "order_time")),
    *(f"listings.{name}" for name in ("flow", "dc", "delivery_days", "lead_days", "service_level")),
    *(f"deliveries.{name}" for name in ("dc", "delivery_days", "delivery_weeks", "lead_days")),
    "closures.start",
]
"""What a model with one weekly calendar for each store reads, and what it cannot use."""


class Deliveries:
    """Each store's `lead_days`, and its `weekdays` as flags of shape (stores, 7).

    It serves the models that know only a weekly calendar for each store. `default_lead` and
    `default_days` flag the stores that have none of their own.
    """

    def __init__(self, stores: pd.DataFrame, *, lead_days: Any, delivery_days: Any) -> None:
        self.default_lead = stores["lead_days"].isna().to_numpy()
        self.default_days = stores["delivery_days"].isna().to_numpy()
        self.lead_days = stores["lead_days"].fillna(lead_days).to_numpy(int)
        calendars = stores["delivery_days"].astype(object).fillna(delivery_days)
        self.weekdays = np.array(list(map(cache(parse_weekdays), calendars)))


def dc_rates(
    name: str, codes: Sequence[str], dcs: pd.DataFrame, run: RunContext[Any]
) -> NDArray[np.float64]:
    """Return a cost parameter at each of the DCs with these `codes`.

    A DC's own rate in `dcs` beats the chain's, and a rate set for this run beats both.
    """
    rate = getattr(run.costs, name)
    if name in run.overridden:
        return np.full(len(codes), rate, float)
    return dcs.set_index("dc")[name].reindex(codes).fillna(rate).to_numpy(float)


def stranded_stores(source: Source, run: RunContext[Any]) -> Iterator[str]:
    if source.count("closures"):
        found = list(SupplyTerms(calendar_tables(source), run.today).stranded())
        yield from found[:_MOST_STORES_NAMED]
        if others := len(found[_MOST_STORES_NAMED:]):
            yield f"The same holds for {count(others, 'other store')}."


def before_moving_stock(source: Source, run: RunContext[Any]) -> Iterator[str]:
    """Give the cautions of a run that lists orders or transfers."""
    if source.count("stock") and (age := (date.today() - run.today).days) > _FRESH_DAYS:
        yield (
            f"The sales end on {day(run.today)}, {age:,} days ago, and the stock is taken to be "
            "that evening's. Load the latest sales and stock before you act on this."
        )
    yield from stranded_stores(source, run)
