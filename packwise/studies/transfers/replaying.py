"""Playing the scenarios of one part of a simulation."""

from dataclasses import asdict, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from packwise.demand import random_stream
from packwise.retail.calendars import Calendars
from packwise.retail.figures import Window
from packwise.retail.goods import lot_steps
from packwise.studies.definition import RunContext
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import Assortment, Floats, fitting_start
from packwise.studies.transfers.lanes import read_roads
from packwise.studies.transfers.scenarios import replay_window
from packwise.studies.transfers.settings import OWN_DELIVERIES, SimulationSettings
from packwise.transfers import Chain, Forecaster, Measures, ReviewCalendar, Simulation

_FORECAST_BEYOND_DAYS = 56
"""The last orders look past the replay's end, so the forecasts table is read that much further."""


def compute(part: Tables, run: RunContext[SimulationSettings]) -> Tables:
    start, scenarios = replay_window(run.settings, run.sales_dates).start, part["scenarios"]
    goods = Assortment(part, start)
    chain, forecaster = _chain(goods, run)
    simulation = Simulation(
        chain,
        forecaster,
        read_roads(part["stores"], part["lanes"], run.settings, "").network,
        (),
        calendars=_ordering_days(goods, scenarios["replenishment_review"].iloc[0], start),
        order_cost=run.costs.order_cost,
        holding_rate=run.costs.store_holding_rate,
        checkpoint=run.checkpoint,
    )
    played = [asdict(_play(simulation, each, run.settings)) for each in scenarios.itertuples()]
    tables = {"scenarios": scenarios.join(pd.DataFrame(played))}
    if scenarios["position"].iloc[0] > 0:
        return tables
    # Every part finds the same gaps in the data, so only the first reports them.
    if run.settings.opening_stock == "stock":
        tables["negative_stock"] = goods.on_hand()[1]
    sold = chain.demand.sum(axis=(1, 2)) * goods.step.ravel()
    tables["sold"] = pd.DataFrame({"sku": goods.codes, "units": sold})
    return tables | goods.remarks() | {name: part[name] for name in ("stores", "lanes")}


def _play(simulation: Simulation, scenario: Any, settings: SimulationSettings) -> Measures:
    if scenario.detection == "none":
        return simulation.without_transfers()
    if scenario.detection == "optimizer":
        policy = settings.policy(alpha=0)
    else:
        rule = {name: getattr(scenario, name) for name in ("detection", "ranking", "alpha")}
        policy = settings.policy(**rule)
    return simulation.run(policy, ReviewCalendar.parse(scenario.transfer_review))


def _ordering_days(goods: Assortment, calendar: str, start: date) -> Calendars:
    if calendar == OWN_DELIVERIES:
        return goods.calendars
    reviews, own = ReviewCalendar.parse(calendar), goods.calendars.different
    typed = [each.ordered_on(reviews.weekdays, reviews.every_weeks, start) for each in own]
    return replace(goods.calendars, different=typed)


def _chain(goods: Assortment, run: RunContext[SimulationSettings]) -> tuple[Chain, Forecaster]:
    settings, window = run.settings, replay_window(run.settings, run.sales_dates)
    sales, weekly = _sales(goods, run, Window(fitting_start(window.start), window.end))
    past, demand = sales[:, :, : -window.days], sales[:, :, -window.days :]
    # Which stores range a SKU must not be learnt from the sales that are to be replayed.
    ranged = past.any(axis=2) | (goods.grid("listings", 1) == 1) | (goods.grid("stock", 1) == 1)
    unsold = "No forecast, and no sales before the replay"
    goods.keep(ranged, unsold)
    goods.keep_those_with_a_margin()
    ahead = Window(window.start, window.end + timedelta(_FORECAST_BEYOND_DAYS))
    forecaster, given = goods.forecaster(run, sales, past.shape[2], ahead, unsold)
    opening = goods.on_hand()[0] if settings.opening_stock == "stock" else np.nan
    pack = goods.skus[["pack"]].to_numpy(float)
    reorder_point = goods.steps("listings", "reorder_point")
    goods.note_left_out("late_start", ~ranged & demand.any(axis=2))
    for code, cells in {
        "fitted": np.isnan(given[:, :, : window.days]).any(axis=2),
        "weekly": weekly,
        "default_lead": goods.default_lead,
        "default_days": goods.default_days & (OWN_DELIVERIES in settings.replenishment_review),
        "default_levels": np.isnan(reorder_point),
        "default_pack": np.isnan(pack),
        "default_opening": np.isnan(opening) & (settings.opening_stock == "stock"),
        "perishable": goods.skus[["shelf_life_days"]].notna().to_numpy(),
    }.items():
        goods.note(code, cells)
    chain = Chain(
        start=window.start,
        demand=demand,
        margin=goods.margin,
        unit_cost=np.nan_to_num(goods.unit_cost),
        pack=np.array(list(map(lot_steps, pack.ravel(), goods.step.ravel())))[:, None],
        unit_step=goods.step,
        min_display=goods.min_display(),
        reorder_point=reorder_point,
        order_up_to=goods.steps("listings", "order_up_to"),
        opening_stock=opening,
        carried=goods.carried,
        safety_days=settings.safety_days,
    )
    return chain, forecaster


def _sales(
    goods: Assortment, run: RunContext[SimulationSettings], window: Window
) -> tuple[Floats, Any]:
    """Return daily sales, shape (skus, stores, days), and which SKUs had weekly figures."""
    found, seed = goods.counted(run.sales(goods.codes, window)), run.settings.seed
    by_sku = {
        code: figures.history(goods.stores, random_stream(seed, code)).units
        for code, figures in found.items()
    }
    weekly = np.array([[code in found and found[code].weekly] for code in goods.codes])
    return goods.stacked(by_sku, window.days, 0.0), weekly
