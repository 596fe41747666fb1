"""The stores' deliveries and the DCs' rates, with defaults where the catalogue has none."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from packwise.demand import parse_weekdays
from packwise.studies.definition import RunContext


class Deliveries:
    """Each store's `lead_days`, and its `weekdays` as flags of shape (stores, 7).

    `default_lead` and `default_days` flag the stores that have none of their own.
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
