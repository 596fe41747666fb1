"""Before a simulation: its days, its checks, and the scenarios that each part plays."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from typing import Any

import pandas as pd

from packwise.base.errors import invalid
from packwise.base.formatting import count, day
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.scope import history_window, part_of, select_skus
from packwise.studies.skipped import unknown_rows
from packwise.studies.source import Source
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import FITTED_WEEKS, check_margins, check_stock
from packwise.studies.transfers.lanes import check_lanes
from packwise.studies.transfers.settings import SimulationSettings
from packwise.transfers import ReviewCalendar

_LEARNING_DAYS = 7
_MOST_FIGURES, _MOST_SECONDS, _SECONDS_A_PART = 40_000_000, 4 * 3600, 20


def replay_window(settings: SimulationSettings, on_file: tuple[date, date] | None) -> Window:
    """Return the days to replay. The first week on file is kept for the forecast to learn from."""
    asked = history_window(settings, on_file)
    assert on_file
    start = max(asked.start, on_file[0] + timedelta(_LEARNING_DAYS))
    if start > asked.end:
        raise invalid(
            f"The first {_LEARNING_DAYS} days of sales only start the forecast, which leaves none "
            "to replay. Import more sales, or choose a later last day."
        )
    return Window(start, asked.end)


def check(source: Source, settings: SimulationSettings) -> None:
    window = replay_window(settings, source.sales_dates)
    skus, _ = select_skus(source, settings)
    check_margins(source, skus)
    stores = len(check_lanes(source, settings).cost)
    if settings.opening_stock == "stock":
        check_stock(source)
    most = _MOST_FIGURES // (stores * (window.days + 7 * FITTED_WEEKS))
    if len(skus) > most:
        raise invalid(
            f"{count(len(skus), 'SKU')} in {count(stores, 'store')} for {window.days:,} days "
            f"are too many for one simulation, which can take {most:,}. Choose fewer SKUs or weeks."
        )
    scenarios = _scenarios(settings, len(skus), stores, window)
    if scenarios["seconds"].sum() > _MOST_SECONDS:
        raise invalid(
            f"{len(scenarios):,} scenarios of this size would take many hours. Try fewer "
            "calendars, look-aheads or rules, or fewer SKUs."
        )


def _scenarios(
    settings: SimulationSettings, skus: int, stores: int, window: Window
) -> pd.DataFrame:
    """List every scenario, with a rough guess at its processor time from the benchmarks."""
    rules = product(
        dict.fromkeys(settings.detections), dict.fromkeys(settings.rankings), settings.alpha
    )
    methods = [("optimizer", None, None), *rules]
    cells = skus * stores
    listed: list[tuple[Any, ...]] = []
    for replenishment in settings.replenishment_review:
        listed.append((replenishment, None, "none", None, None, 0.0))
        for transfers, (detection, ranking, alpha) in product(settings.transfer_review, methods):
            reviews = ReviewCalendar.parse(transfers).flags(window.start, window.days).sum()
            each = 0.3 + 4e-7 * cells * (stores + 100) if ranking is None else 1e-3 + 3e-7 * cells
            seconds = reviews * each + 1e-8 * cells * window.days
            listed.append((replenishment, transfers, detection, ranking, alpha, seconds))
    names = ["replenishment_review", "transfer_review", "detection", "ranking", "alpha", "seconds"]
    return pd.DataFrame(listed, columns=names).astype({"alpha": float})


def plan(source: Source, run: RunContext[SimulationSettings]) -> Iterator[Tables]:
    """Split by scenario. Every part has all the SKUs, since they share their trips."""
    window = replay_window(run.settings, run.sales_dates)
    stores = len(check_lanes(source, run.settings).cost)
    skus, unknown = select_skus(source, run.settings)
    shared = part_of(source, skus, "stock")
    shared |= {"lanes": source.table("lanes"), "unknown": unknown_rows(unknown)}
    scenarios = _scenarios(run.settings, len(skus), stores, window).reset_index(names="position")
    run.log(
        f"{count(len(scenarios), 'scenario')} for {count(len(skus), 'SKU')}, from "
        f"{day(window.start)} to {day(window.end)}"
    )
    batch = (scenarios["seconds"].cumsum() - scenarios["seconds"]) // _SECONDS_A_PART
    for _, some in scenarios.groupby([batch, "replenishment_review"], sort=False):
        yield shared | {"scenarios": some}
