"""The first half of a proposal: where each store stands, worked out a few SKUs at a time."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from packwise.demand import DAYS_A_YEAR
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import (
    FITTED_WEEKS,
    Assortment,
    Bools,
    Floats,
    fitting_start,
)
from packwise.studies.transfers.lanes import around_closures, read_roads
from packwise.studies.transfers.planning import today_for
from packwise.studies.transfers.settings import TransferSettings
from packwise.transfers import Stock, assess

_OF_THE_NETWORK = ("stores", "lanes", "deliveries", "closures")


def compute(part: Tables, run: RunContext[TransferSettings]) -> Tables:
    today = today_for(run.settings, run.sales_dates)
    goods = Assortment(part, today - timedelta(1))
    on_hand, negative = goods.on_hand()
    goods.keep(~np.isnan(on_hand), "No stock figure: load the stock table")
    goods.keep_those_with_a_margin()
    sales = _recent_sales(goods, run, today)
    goods.note_left_out("no_stock_figure", np.isnan(on_hand) & (sales > 0).any(axis=2))
    in_transit = np.nan_to_num(goods.steps("stock", "in_transit"))
    # Sales end, and the stock is counted, on the evening before today.
    evening = 0 if run.settings.timing == "next_morning" else -1
    replenish_days, replace_days = _waits(goods, part["stock"], today, evening, in_transit > 0)
    days = 7 * (int(replace_days.max()) // 7 + 1)
    ahead = Window(today, today + timedelta(days - 1))
    forecaster, given = goods.forecaster(
        run,
        sales,
        sales.shape[2],
        ahead,
        f"No forecast, and no sales in the last {FITTED_WEEKS} weeks",
    )
    goods.note(
        "fitted", (np.isnan(given) & (np.arange(days) < replace_days[:, :, None])).any(axis=2)
    )
    goods.note("in_transit", in_transit > 0)
    goods.note("default_lead", goods.default_lead)
    goods.note("ended", goods.ended != "")
    goods.note("perishable", goods.skus[["shelf_life_days"]].notna().to_numpy())
    stock = Stock(
        on_hand=np.nan_to_num(on_hand),
        margin=goods.margin,
        replenish_days=replenish_days,
        replace_days=replace_days,
        min_display=goods.min_display() * (goods.ended == ""),
        in_transit=in_transit,
        transit_days=np.maximum(goods.calendars.lead_days, 1) + evening,
        carried=goods.carried,
    )
    network = read_roads(part["stores"], part["lanes"], run.settings, "").network
    network = around_closures(network, part, today)
    forecast = forecaster.on(0, days)
    forecast = replace(forecast, daily=forecast.daily * goods.on_sale(ahead))
    outlook = assess(stock, forecast, network, run.settings.policy())
    taking_part = goods.carried.any(axis=1)
    tables = goods.remarks() | {
        "outlook": outlook.to_frame()[np.repeat(taking_part, len(goods.stores))],
        "skus": goods.skus[["sku", "name"]].assign(step=goods.step)[taking_part],
        "negative_stock": negative,
    }
    # `combine` sees only what the parts hand on, so one of them hands on the network.
    first = part["part"]["number"].item() == 0
    return tables | ({name: part[name] for name in _OF_THE_NETWORK} if first else {})


def _recent_sales(goods: Assortment, run: RunContext[TransferSettings], today: date) -> Floats:
    """Return sales up to yesterday, shape (skus, stores, days), with NaN for days not known."""
    if run.sales_dates is None:
        return np.zeros((*goods.shape, 0))
    last = min(today - timedelta(1), run.sales_dates[1])
    window, by_sku = Window(fitting_start(last), last), {}
    for code, figures in goods.counted(run.sales(goods.codes, window)).items():
        by_sku[code] = figures.evenly(goods.stores, missing=0)
        if figures.weekly and last < run.sales_dates[1]:
            # The figure for the week in progress holds sales from after today.
            by_sku[code][:, window.days // 7 * 7 :] = np.nan
    # Of a gap between the last sale and today, only the change of weekday matters.
    gap = np.full((*goods.shape, ((today - last).days - 1) % 7), np.nan)
    sales = goods.stacked(by_sku, window.days, 0.0)
    sales[~goods.on_sale(window) & (sales == 0)] = np.nan
    return np.concatenate([sales, gap], axis=2)


def _waits(
    goods: Assortment, stock: pd.DataFrame, today: date, evening: int, in_transit: Bools
) -> tuple[Floats, Floats]:
    """Return the days to each next delivery, and to the first that a new order can reach.

    That order is placed on the `evening`, counted from today. Until it comes, a delivery brings
    an item only if some is in transit; stores that order tonight are taken to have ordered before.
    """
    ordinals = [when.toordinal() if pd.notna(when) else np.nan for when in stock["next_delivery"]]
    stated = goods.grid("stock", ordinals) - today.toordinal()
    schedule = goods.calendars.schedule(today + timedelta(evening - 1), 2)
    reachable = np.minimum(schedule.cover_days[:, :, 0] + evening, 2 * DAYS_A_YEAR).clip(0)
    soonest = np.minimum(schedule.days_to_delivery[:, :, 1] + evening + 1, reachable)
    by_calendar = np.where(in_transit | (evening == 0), soonest, reachable)
    replenish = np.where(stated >= 0, np.minimum(stated, DAYS_A_YEAR), by_calendar)
    too_soon = replenish < np.maximum(goods.calendars.lead_days, 1) + evening
    goods.note("by_calendar", ~(stated >= 0))
    goods.note("default_days", (~(stated >= 0) | too_soon) & goods.default_days)
    goods.note("far_delivery", stated > DAYS_A_YEAR)
    taking_part = goods.carried & (goods.ended == "")
    return replenish * taking_part, np.where(too_soon, reachable, replenish) * taking_part
