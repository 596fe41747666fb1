"""Refusing a run that is too large, and splitting the rest into a part for each SKU."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from packwise.base.errors import invalid
from packwise.base.formatting import count
from packwise.retail.goods import NOT_STOCK
from packwise.studies.definition import RunContext
from packwise.studies.fresh.settings import EXAMPLE, LONGEST_LIFE_DAYS, FreshSettings
from packwise.studies.fresh.sweeps import MOST_VALUES
from packwise.studies.scope import check_history, part_of, select_skus
from packwise.studies.skipped import unknown_rows
from packwise.studies.source import Source
from packwise.studies.tables import Tables

MOST_POLICIES = 2_500
MOST_DAYS_A_PRODUCT, MOST_DAYS_A_RUN = 2e9, 5e10
"""In location-days: one store or DC, played for one day under one policy."""
MOST_TRACE_ROWS = 300_000

_ADVICE = "Use fewer policies, replications or days"


def check(source: Source, settings: FreshSettings) -> None:
    policies = len(set(settings.dc_days)) * len(set(settings.store_days))
    if policies > MOST_POLICIES:
        cause = f"makes a grid of {policies:,} policies, and the limit is {MOST_POLICIES:,}"
        raise invalid(
            cause, max(("dc_days", "store_days"), key=lambda n: len(getattr(settings, n)))
        )
    locations, lives = len(settings.stores) + 1, pd.Series([EXAMPLE["shelf_life_days"]])
    if settings.from_catalogue:
        check_history(source, settings)
        skus = select_skus(source, settings)[0]
        locations = source.count("stores") + source.count("dcs") + 1
        lives = skus["shelf_life_days"][_perishable(skus, settings)]
    _check_size(settings, policies, locations, [settings.typed_life_days or n for n in lives])


def _check_size(settings: FreshSettings, policies: int, locations: int, lives: list[int]) -> None:
    swept = len(set(settings.sweeps)) * MOST_VALUES * (policies if settings.search_sweeps else 1)
    # A short year takes as much memory as a whole one, and a long life takes longer to play.
    days = max(settings.days + settings.warm_up_days, 365)
    work = np.maximum(np.divide(lives, 30), 1) * locations * days
    work *= settings.replications * (2 * policies + swept)
    if (most := work.max(initial=0)) > MOST_DAYS_A_PRODUCT:
        raise invalid(
            f"This would simulate {most / 1e9:,.1f} billion location-days for one product, and "
            f"the limit is {MOST_DAYS_A_PRODUCT / 1e9:g} billion. {_ADVICE}."
        )
    if work.sum() > MOST_DAYS_A_RUN:
        raise invalid(
            f"This would simulate {work.sum() / 1e9:,.1f} billion location-days in all, and the "
            f"limit is {MOST_DAYS_A_RUN / 1e9:g} billion. {_ADVICE}, or choose fewer SKUs."
        )
    if settings.traced and (traced := len(lives) * locations * settings.days) > MOST_TRACE_ROWS:
        cause = f"would have up to {traced:,} rows, and the limit is {MOST_TRACE_ROWS:,}"
        raise invalid(f"{cause}; trace fewer SKUs or days", "trace")


def plan(source: Source, run: RunContext[FreshSettings]) -> Iterator[Tables]:
    """A part is a SKU with all `stores` and `dcs`, the `skipped` SKUs, or the `typed` scenario."""
    settings = run.settings
    if not settings.from_catalogue:
        yield {"typed": pd.DataFrame([each.model_dump() for each in settings.stores])}
        return
    skus, unknown = select_skus(source, settings)
    perishable = _perishable(skus, settings)
    run.log(f"{count(int(perishable.sum()), 'perishable SKU')} of {len(skus):,} chosen")
    dcs = source.table("dcs")
    for position in np.flatnonzero(perishable):
        yield part_of(source, skus.iloc[[position]]) | {"dcs": dcs}
    others = skus[~perishable]
    reasons = np.select(
        [others["stock_item"].eq(False), others["shelf_life_days"].isna()],
        [NOT_STOCK, "No shelf life in the catalogue"],
        f"Keeps for more than {LONGEST_LIFE_DAYS} days",
    )
    skipped = pd.concat([others[["sku", "name"]].assign(reason=reasons), unknown_rows(unknown)])
    if len(skipped):
        yield {"skipped": skipped}


def _perishable(skus: pd.DataFrame, settings: FreshSettings) -> pd.Series:
    return (skus["shelf_life_days"] <= LONGEST_LIFE_DAYS) | bool(settings.typed_life_days)
